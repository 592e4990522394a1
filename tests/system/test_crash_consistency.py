"""Checks that a workspace survives a kill at any line of its creation or its rebuild.

Most writes are one transaction. These two take several steps, so a process is killed at each line
of theirs in turn.
"""

from pathlib import Path

import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.formats.pairs import Pair
from phrasemill.languages import LanguagePair
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import Settings
from phrasemill.storage import manifest
from phrasemill.storage.segments import reading
from phrasemill.system import atomic_files
from phrasemill_cli.locations import locate
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator import local_workspace, owner
from phrasemill_coordinator.catalog import catalog_file
from phrasemill_coordinator.catalog.inputs import new_batches
from phrasemill_coordinator.ingest.posts import Post, Posts
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.maintenance import rebuild
from tests.system.kill_at_line import kill_at_each_line, run_script

pytestmark = pytest.mark.recovery

SETTINGS = Settings(LanguagePair.parse("en-fr"), True)


def test_a_workspace_is_as_it_was_or_as_it_should_become():
    run_script(__file__)
    states = set()
    for folder in Path().glob("killed*"):
        location = locate(folder)
        new = None if location.exists() else SETTINGS  # A rebuilt one would refuse SETTINGS.
        with location.own(new=new) as workspace:
            new_batches.seal_all(workspace.database)
            with workspace.database.transaction() as catalog:
                batches = manifest.batches_where(catalog, "true")
                pairs = tuple(p[1:3] for b in batches for p in reading.pairs(catalog.store, b))
            states.add(((folder / "acknowledged").exists(), workspace.settings().pair[0], pairs))
    assert states == {
        (False, "en", ()),
        (True, "en", (("dog", "chien"),)),
        (True, "fr", (("chien", "dog"),)),
    }


def make_and_rebuild(folder):
    with locate(folder).own(new=SETTINGS) as workspace:
        Posts(LiveWorkspace(workspace.database, 1000)).accept(
            Post("c", "posts", [Pair(1, "dog", "chien")])
        )
        (folder / "acknowledged").touch()
    with locate(folder).own(EmbeddedStack()) as workspace:
        workspace.process = lambda: None  # From there on, it is a run like any other.
        workspace.rebuild(ConfigSpec({"pair": LanguagePair("fr", "en")}))


if __name__ == "__main__":
    import phrasemill_coordinator.http.app  # noqa: F401  Import it once, not in each child.

    CountsSum([Counts.empty()]).total()  # Load Numba and these kernels once too.
    modules = atomic_files, catalog_file, owner, local_workspace, rebuild
    kill_at_each_line(modules, make_and_rebuild, lambda folder: (folder / "acknowledged").exists())
