"""An export over a file that someone has reviewed."""

import gzip
from pathlib import Path

import pytest

from phrasemill.api.export_files import save_export
from phrasemill.api.export_formats import ExportFormat, resolve_format
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from tests.formats.samples import xlsx
from tests.workspaces import Bench, made_once

HEADER = ("source", "target", "count", "verdict")
SAVED = {
    "terms.xlsx": xlsx,
    "terms.csv": lambda rows: "".join(f"{';'.join(row)}\r\n" for row in rows).encode("utf-8-sig"),
    "terms.gz": lambda rows: gzip.compress("\n".join(map("\t".join, rows)).encode()),
}


@made_once
def judged():
    (bench := Bench()).judge(("cat", "chat", "accept"), ("-dog", "chien", "reject"))
    return bench


def export_over(name, kind="glossary", bench=None, **selection):
    """Returns what each copy has that it told of."""
    bench, told, before = bench or judged(), [], set(Path().glob("reviewed-*"))
    kind, selection = resolve_format(
        Path(name), kind and ExportFormat(kind), Selection(**selection)
    )
    chunks = bench.workspace.export(kind, selection)
    save_export(Path(name), kind, chunks, bench.workspace.verdicts, told.append)
    copies = set(Path().glob("reviewed-*")) - before
    assert all(f"kept as {copy}." in note for copy, note in zip(copies, told, strict=True))
    return [copy.read_bytes() for copy in copies]


@pytest.mark.parametrize("name", SAVED)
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
    content = SAVED[name]([HEADER, *((s, t, "2", verdict) for s, t, verdict in rows)])
    Path(name).write_bytes(content)
    assert export_over(name) == [content] * is_kept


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
    Path(name).write_bytes(content := SAVED[name]([HEADER, ("bird", "oiseau", "2", "pin")]))
    assert [export_over(name, None), export_over(name, None)] == [[content], []]


@pytest.mark.parametrize("ending", ["", ".xlsx", ".csv", ".jsonl", ".parquet", ".tmx", ".tsv.gz"])
def test_an_export_that_nobody_touched_is_not_kept(ending):
    rows = [("e-mail", "courriel"), ("museum", "musée"), ("museums", "musées"), ("cat", "chat")]
    bench = Bench().add([(*row, "0-0") for row in rows * 3])
    bench.judge(("email", "courriel", "accept"), ("museum", "musée", "accept"))
    for terms in (None, ("museums", "e-mail", "unheard of")):
        for _ in range(2):
            assert export_over(f"terms{ending}", bench=bench, terms=terms, top=2) == []
        Path(f"terms{ending}").unlink()


def test_a_review_that_cannot_be_copied_is_left_as_it_is():
    (path := Path("x" * 250)).write_text("bird\toiseau\tpin\n")
    with pytest.raises(PhrasemillError, match="Give the output another name"):
        export_over(path.name)
    assert path.read_text() == "bird\toiseau\tpin\n"
