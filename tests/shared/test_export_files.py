"""Tests of exporting over a file that someone has reviewed."""

import gzip
from pathlib import Path

import pytest

from phrasemill.api.export_formats import ExportFormat, resolve_format
from phrasemill.api.output.export_files import save_export
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from tests.formats.samples import xlsx
from tests.workspaces import TempWorkspace, cached_workspace

HEADER = ("source", "target", "count", "verdict")
WRITERS = {
    "terms.xlsx": xlsx,
    "terms.csv": lambda rows: "".join(f"{';'.join(row)}\r\n" for row in rows).encode("utf-8-sig"),
    "terms.gz": lambda rows: gzip.compress("\n".join(map("\t".join, rows)).encode()),
}


@cached_workspace
def with_verdicts():
    (workspace := TempWorkspace()).judge(("cat", "chat", "accept"), ("-dog", "chien", "reject"))
    return workspace


def export_over(name, kind="glossary", workspace=None, **selection):
    """Export to a file, and return the content of each copy that was kept and announced."""
    workspace = workspace or with_verdicts()
    before = set(Path().glob("reviewed-*"))
    notes = []
    kind, selection = resolve_format(
        Path(name), kind and ExportFormat(kind), Selection(**selection)
    )
    chunks = workspace.local.export(kind, selection)
    save_export(Path(name), kind, chunks, workspace.local.verdicts, notes.append)
    copies = set(Path().glob("reviewed-*")) - before
    assert all(f"kept as {copy}." in note for copy, note in zip(copies, notes, strict=True))
    return [copy.read_bytes() for copy in copies]


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(
    ("rows", "is_kept"),
    [
        ([("bird", "oiseau", "")], False),
        ([("C\xa0at", "Chat", "accept"), ("-dog", "chien", "no"), ("a", "un", "clear")], False),
        ([("cat", "chat", "accept"), ("bird", "oiseau", "pin")], True),
        ([("cat", "chat", "clear")], True),
        ([("cat", "matou", "accept")], True),
        ([("bird", "oiseau", "acept")], True),
    ],
)
def test_a_file_is_kept_if_it_has_verdicts_that_the_workspace_lacks(name, rows, is_kept):
    content = WRITERS[name]([HEADER, *((s, t, "2", verdict) for s, t, verdict in rows)])
    Path(name).write_bytes(content)
    assert export_over(name) == ([content] if is_kept else [])


@pytest.mark.parametrize(
    "content",
    [
        "source,target,verdict\nyellow,żółty,accept\nbook,książka,reject\n".encode("cp1250"),
        b'source,target,verdict\ncat,chat,accept\n"bird,oiseau,pin\n',
        b"Term,Rendering,count,verdict\nbird,oiseau,2,pin\n",
        b"source,target,count,my view\nbird,oiseau,2,pin\n",
        b"bird\toiseau\tpin\n",
        b"source,target,target example,verdict\ncat,matou,Le chat dort,\n",
        xlsx([HEADER])[:200],
    ],
)
def test_a_review_that_needs_mending_is_kept_and_so_is_an_earlier_copy(content):
    for _ in range(2):
        Path("terms.csv").write_bytes(content)
        assert export_over("terms.csv") == [content]


@pytest.mark.parametrize("name", ["terms.xlsx", "terms.csv"])
def test_a_review_is_kept_when_the_format_is_forgotten_and_a_table_is_not(name):
    Path(name).write_bytes(content := WRITERS[name]([HEADER, ("bird", "oiseau", "2", "pin")]))
    assert [export_over(name, None), export_over(name, None)] == [[content], []]


@pytest.mark.parametrize("ending", ["", ".xlsx", ".csv", ".jsonl", ".parquet", ".tmx", ".tsv.gz"])
def test_an_export_that_nobody_touched_is_not_kept(ending):
    rows = [("e-mail", "courriel"), ("museum", "musée"), ("museums", "musées"), ("cat", "chat")]
    workspace = TempWorkspace().add([(*row, "0-0") for row in rows * 3])
    workspace.judge(("email", "courriel", "accept"), ("museum", "musée", "accept"))
    for terms in (None, ("museums", "e-mail", "unheard of")):
        for _ in range(2):
            assert export_over(f"terms{ending}", workspace=workspace, terms=terms, top=2) == []
        Path(f"terms{ending}").unlink()


def test_a_review_that_cannot_be_copied_is_left_as_it_is():
    (path := Path("x" * 250)).write_text("bird\toiseau\tpin\n")
    with pytest.raises(PhrasemillError, match="Give the output another name"):
        export_over(path.name)
    assert path.read_text() == "bird\toiseau\tpin\n"
