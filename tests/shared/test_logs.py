import json
import subprocess
import sys

import pytest

SCRIPT = """
import logging, sys
from phrasemill.system.logs import LogFormat, log_event, start_logging
start_logging(LogFormat(sys.argv[1]))
log_event("stored", corpus="two\\nlines \\x1b[2J", pairs=3)
try:
    1 / 0
except ZeroDivisionError:
    logging.getLogger("library").exception("failed")
"""


@pytest.mark.parametrize("style", ["text", "json"])
def test_each_event_is_one_line(style):
    result = subprocess.run([sys.executable, "-c", SCRIPT, style], capture_output=True, check=True)
    stored_event, library_event = result.stderr.decode().splitlines()
    assert "ZeroDivisionError" in library_event
    if style == "json":
        assert json.loads(stored_event)["corpus"] == "two\nlines \x1b[2J"
    else:
        assert stored_event.endswith(' info stored corpus="two\\nlines \\u001b[2J" pairs=3')
