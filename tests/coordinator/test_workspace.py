from pathlib import Path

import pytest

from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.storage.folder import DATABASE_FILE, FORMAT_FILE
from phrasemill_coordinator.workspace import Location
from tests.corpora import invented, write
from tests.processes import phrasemill
from tests.workspaces import ALWAYS_THERE, Bench, shared_stack


@pytest.fixture
def workspace():
    bench = Bench().add(
        [
            *invented(10, words=6),
            (
                "a&b=c #",
                "x",
            ),
        ]
    )
    bench.close()
    return Location(bench.folder)


def everything(answers):
    every = Selection(all=True)
    exports = [b"".join(answers.export(kind, Selection(top=1))) for kind in ALWAYS_THERE]
    found = [answers.lookup(text, every, reverse=text == "t1") for text in ("s1", "t1", "a&b=c #")]
    return answers.status().model_dump(exclude={"disk"}), found, exports


def test_the_owners_socket_and_the_file_give_the_same_answers(workspace):
    from_file = workspace.read(everything)
    assert all(from_file[1][:2])
    with workspace.own(shared_stack()):
        assert workspace.read(type) is RemoteWorkspace
        assert workspace.read(everything) == from_file
        socket = Path(workspace.owner_socket())
        assert socket.parent.stat().st_mode & 0o777 == 0o700
    assert not socket.parent.exists()


def test_a_workspace_has_one_owner(workspace):
    with workspace.own(shared_stack()):
        with (
            pytest.raises(PhrasemillError, match="Another phrasemill"),
            workspace.own(),
        ):
            pass
        assert workspace.read(type) is RemoteWorkspace


@pytest.mark.parametrize("file", [DATABASE_FILE, "another-kind-of-file"])
def test_a_later_format_is_refused_untouched(workspace, file):
    (workspace.path / FORMAT_FILE).write_text("99\n")
    (workspace.path / DATABASE_FILE).rename(workspace.path / file)
    before = {path: path.read_bytes() for path in workspace.path.iterdir()}
    pairs = write("pairs.tsv", [("a", "b")])
    new = ["--pair", "en-fr"]
    for command in (["run", pairs, *new], ["serve", *new], ["forget", "c"], ["backup", "copy"]):
        refusal = phrasemill(*command, "-w", workspace.path, code=1).stderr
        assert ("format '99'" in refusal, "Upgrade" in refusal) == (True, True)
    assert {path: path.read_bytes() for path in workspace.path.iterdir()} == before


def test_a_damaged_database_gets_a_message(workspace):
    (workspace.path / DATABASE_FILE).write_bytes(b"not a database" * 1000)
    with pytest.raises(PhrasemillError, match="files are whole"):
        workspace.read(everything)


def test_asking_makes_no_workspace():
    with pytest.raises(PhrasemillError, match="no workspace at nowhere"):
        Location(Path("nowhere")).read(everything)
    assert not Path("nowhere").exists()
