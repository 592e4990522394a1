"""Kills a process at each line of some modules in turn."""

import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

from tests.processes import PATIENCE, ROOT


def run_script(file):
    """Run a test module as a script. That process has no threads yet, so it can fork."""
    options = {"env": {**os.environ, "PYTHONPATH": str(ROOT)}, "timeout": 3 * PATIENCE}
    subprocess.run([sys.executable, file], check=True, **options)


def kill_at_each_line(modules, work, phase=lambda folder: None):
    """Call `work` with a new folder `killedN` in a forked process, until one is not killed.

    The Nth is killed at the Nth line that it reaches in these modules. A line is new again when the
    value of `phase` has changed.
    """
    files, seen = {module.__file__ for module in modules}, set()

    def trace(frame, event, _):
        if frame.f_code.co_filename not in files:
            return None
        seen.add((frame.f_code.co_filename, frame.f_lineno, phase(folder)))
        if len(seen) == nth:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    for nth in count(1):
        folder = Path(f"killed{nth}")
        if not (child := os.fork()):
            sys.settrace(trace)
            work(folder)
            os._exit(0)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(code)
