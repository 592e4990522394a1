from pathlib import Path

import pytest

from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.storage.connect import ask
from phrasemill.storage.folder import DATABASE_FILE, FORMAT_FILE
from phrasemill_coordinator.catalog.database_file import DatabaseFile
from phrasemill_coordinator.owner import own
from tests.corpora import invented, write
from tests.processes import phrasemill
from tests.workspaces import ALWAYS_THERE, Bench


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
    bench.database.close()
    return bench.workspace


def everything(answers):
    every = Selection(all=True)
    exports = [b"".join(answers.export(kind, Selection(top=1))) for kind in ALWAYS_THERE]
    found = [answers.lookup(text, every, reverse=text == "t1") for text in ("s1", "t1", "a&b=c #")]
    return answers.status().model_dump(exclude={"disk"}), found, exports


def test_the_owners_socket_and_the_file_give_the_same_answers(workspace):
    from_file = ask(workspace, everything)
    assert all(from_file[1][:2])
    with own(workspace, None, print) as owner, owner.listening():
        assert ask(workspace, type) is RemoteWorkspace
        assert ask(workspace, everything) == from_file
        socket = Path(workspace.owner_socket())
        assert socket.parent.stat().st_mode & 0o777 == 0o700
    assert not socket.parent.exists()


def test_a_workspace_has_one_owner(workspace):
    with own(workspace, None, print) as owner, owner.listening():
        with (
            pytest.raises(PhrasemillError, match="Another phrasemill"),
            own(workspace, None, print),
        ):
            pass
        assert ask(workspace, type) is RemoteWorkspace


@pytest.mark.parametrize("file", [DATABASE_FILE, "another-kind-of-file"])
def test_a_later_format_is_refused_untouched(workspace, file):
    (workspace.folder / FORMAT_FILE).write_text("99\n")
    (workspace.folder / DATABASE_FILE).rename(workspace.folder / file)
    before = {path: path.read_bytes() for path in workspace.folder.iterdir()}
    pairs = write("pairs.tsv", [("a", "b")])
    new = ["--pair", "en-fr"]
    for command in (["run", pairs, *new], ["serve", *new], ["forget", "c"], ["backup", "copy"]):
        refusal = phrasemill(*command, "-w", workspace.folder, code=1).stderr
        assert ("format '99'" in refusal, "Upgrade" in refusal) == (True, True)
    assert {path: path.read_bytes() for path in workspace.folder.iterdir()} == before


def test_a_damaged_database_gets_a_message(workspace):
    (workspace.folder / DATABASE_FILE).write_bytes(b"not a database" * 1000)
    with pytest.raises(PhrasemillError, match="files are whole"):
        ask(workspace, everything)


def test_asking_makes_no_workspace():
    with pytest.raises(PhrasemillError, match="no workspace at nowhere"):
        ask(DatabaseFile(Path("nowhere")), everything)
    assert not Path("nowhere").exists()
