"""Stop signals that come while Python runs a finalizer."""

import signal
import subprocess
import sys

import pytest

COMMAND_WITH_FINALIZER = """
import signal, sys, time
from phrasemill_cli import main

class Connection:
    def __del__(self):
        {finalizer}

def command(**_):
    Connection()
    time.sleep({seconds})

main.app = command
main.signals.install()
main.main()
"""


def run_with_finalizer(finalizer, seconds):
    program = COMMAND_WITH_FINALIZER.format(finalizer=finalizer, seconds=seconds)
    command = [sys.executable, "-c", program]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=60)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_inside_a_finalizer_still_stops_the_command(number):
    result = run_with_finalizer(f"signal.raise_signal({number:d})", seconds=20)
    assert result.stderr == "Interrupted. Run the same command again to go on.\n"
    assert result.returncode == 1


def test_an_error_inside_a_finalizer_is_reported_and_stops_nothing():
    result = run_with_finalizer("raise ValueError('no socket')", seconds=0)
    assert "ValueError: no socket" in result.stderr
    assert result.returncode == 0
