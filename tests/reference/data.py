"""Locates the reference corpora, gold sets and independent scorer, outside the project."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.processes import ROOT

REFERENCE = Path(os.environ.get("PHRASEMILL_REFERENCE", ROOT.parent / "shared")).absolute()
DATA = REFERENCE / "data"


def score(kind, gold, output, *flags):
    """Run the independent scorer on links or spans, and return its figures."""
    command = [sys.executable, REFERENCE / "tools" / "score.py", kind, gold, output, *flags]
    return json.loads(subprocess.check_output(command))
