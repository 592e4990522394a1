"""Checks that a workspace survives a kill at any line of its creation or its rebuild.

Most writes are one transaction. These two take several steps, so a process is killed at each line
of theirs in turn.
"""

import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.formats.pairs import Pair
from phrasemill.languages import LanguagePair
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import Settings
from phrasemill.system import atomic_files
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator import local_workspace, owner
from phrasemill_coordinator.catalog import database_file
from phrasemill_coordinator.ingest.posts import Post, Posts
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.workspace import Location
from tests.processes import PATIENCE, ROOT

pytestmark = pytest.mark.recovery

SETTINGS = Settings(LanguagePair.parse("en-fr"), True)
WATCHED_FILES = {
    module.__file__ for module in (atomic_files, database_file, owner, local_workspace)
}


def test_a_workspace_is_as_it_was_or_as_it_should_become():
    options = {"env": {**os.environ, "PYTHONPATH": str(ROOT)}, "timeout": 3 * PATIENCE}
    subprocess.run([sys.executable, __file__], check=True, **options)
    states = set()
    for folder in Path().glob("killed*"):
        location = Location(folder)
        new = None if location.exists() else SETTINGS  # A rebuilt one would refuse SETTINGS.
        with location.own(new=new) as workspace, workspace.database.transaction() as store:
            pairs = tuple(store.rows("SELECT source, target FROM pairs"))
            states.add(((folder / "acknowledged").exists(), workspace.settings().pair[0], pairs))
    assert states == {
        (False, "en", ()),
        (True, "en", (("dog", "chien"),)),
        (True, "fr", (("chien", "dog"),)),
    }


def make_and_rebuild(folder):
    with Location(folder).own(new=SETTINGS) as workspace:
        Posts(LiveWorkspace(workspace.database, 1000)).accept(
            Post("c", "posts", [Pair(1, "dog", "chien")])
        )
        (folder / "acknowledged").touch()
    with Location(folder).own(EmbeddedStack()) as workspace:
        workspace.process = lambda: None  # From there on, it is a run like any other.
        workspace.rebuild(ConfigSpec({"pair": LanguagePair("fr", "en")}))


def kill_at_line(nth, folder):
    """Kill this process when it reaches its nth new line in the watched modules."""
    seen = set()

    def trace(frame, event, _):
        if frame.f_code.co_filename not in WATCHED_FILES:
            return None
        seen.add((frame.f_code.co_filename, frame.f_lineno, (folder / "acknowledged").exists()))
        if len(seen) == nth:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    sys.settrace(trace)


if __name__ == "__main__":  # This process has no threads yet, so it can fork.
    import phrasemill_coordinator.http.app  # noqa: F401  Import it once, not in each child.

    CountsSum([Counts.empty()]).total()  # Load Numba and these kernels once too.
    for nth in count(1):
        if not (child := os.fork()):
            kill_at_line(nth, folder := Path(f"killed{nth}"))
            make_and_rebuild(folder)
            os._exit(0)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(code)
