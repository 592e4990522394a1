from pathlib import Path

import pytest

from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.storage.schema import CATALOG_FILE, FORMAT_FILE
from phrasemill_cli.locations import locate
from tests.corpora import synthetic_pairs, write
from tests.processes import phrasemill
from tests.workspaces import UNCONDITIONAL_FORMATS, TempWorkspace, read_files, shared_stack


@pytest.fixture
def location():
    workspace = TempWorkspace().add([*synthetic_pairs(10, words=6), ("a&b=c #", "x")])
    workspace.close()
    return locate(workspace.folder)


def read_everything(queries):
    all_entries = Selection(all=True)
    exports = [b"".join(queries.export(kind, Selection(top=1))) for kind in UNCONDITIONAL_FORMATS]
    entries = [
        queries.lookup(text, all_entries, reverse=text == "t1") for text in ("s1", "t1", "a&b=c #")
    ]
    return queries.status().model_dump(exclude={"disk"}), entries, exports


def test_the_owners_socket_and_the_file_give_the_same_answers(location):
    from_file = location.read(read_everything)
    assert all(from_file[1][:2])
    with location.own(shared_stack()):
        assert location.read(type) is RemoteWorkspace
        assert location.read(read_everything) == from_file
        socket = Path(location.owner_socket())
        assert socket.parent.stat().st_mode & 0o777 == 0o700
    assert not socket.parent.exists()


def test_a_workspace_has_one_owner(location):
    with location.own(shared_stack()):
        with (
            pytest.raises(PhrasemillError, match="Another phrasemill"),
            location.own(),
        ):
            pass
        assert location.read(type) is RemoteWorkspace


@pytest.mark.parametrize("file", [CATALOG_FILE, "another-kind-of-file"])
def test_a_later_format_is_refused_untouched(location, file):
    (location.path / FORMAT_FILE).write_text("99\n")
    (location.path / CATALOG_FILE).rename(location.path / file)
    before = read_files(location.path)
    pairs = write("pairs.tsv", [("a", "b")])
    new = ["--pair", "en-fr"]
    for command in (["run", pairs, *new], ["serve", *new], ["forget", "c"], ["backup", "copy"]):
        refusal = phrasemill(*command, "-w", location.path, code=1).stderr
        assert ("format '99'" in refusal, "Upgrade" in refusal) == (True, True)
    assert read_files(location.path) == before


def test_a_damaged_database_gets_a_message(location):
    (location.path / CATALOG_FILE).write_bytes(b"not a database" * 1000)
    with pytest.raises(PhrasemillError, match="files are whole"):
        location.read(read_everything)


def test_reading_makes_no_workspace():
    with pytest.raises(PhrasemillError, match="no workspace at nowhere"):
        locate(Path("nowhere")).read(read_everything)
    assert not Path("nowhere").exists()
