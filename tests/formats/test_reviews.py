"""An export over a file that someone has reviewed."""

import gzip
from pathlib import Path

import pytest

from phrasemill.formats.reviews import keep_review
from phrasemill.selection import ExportFormat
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


def copies():
    return sorted(path.name for path in Path().glob("reviewed-*"))


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize(
    ("rows", "is_kept"),
    [
        ([("bird", "oiseau", "")], False),
        ([("Cat", "Chat", "accept"), ("-dog", "chien", "no"), ("a", "un", "clear")], False),
        ([("cat", "chat", "accept"), ("bird", "oiseau", "pin")], True),
        ([("cat", "chat", "clear")], True),
        ([("cat", "matou", "accept")], True),
        ([("bird", "oiseau", "acept")], True),
    ],
)
def test_a_file_is_kept_if_it_has_verdicts_that_the_workspace_lacks(name, rows, is_kept):
    content = SAVED[name]([HEADER, *((s, t, "2", verdict) for s, t, verdict in rows)])
    Path(name).write_bytes(content)
    notes = keep_review(Path(name), ExportFormat.GLOSSARY, judged().answers.export)
    assert copies() == [f"reviewed-1-{name}"] * is_kept
    assert [copy in note for copy, note in zip(copies(), notes, strict=True)] == [True] * is_kept
    assert all(Path(copy).read_bytes() == content for copy in copies())


def test_an_earlier_copy_stays():
    export, path = judged().answers.export, Path("terms")
    for word in ("pin", "reject"):
        path.write_text(f"source\ttarget\tverdict\nbird\toiseau\t{word}\n")
        keep_review(path, ExportFormat.VERDICTS, export)
    assert [Path(copy).read_text().split()[-1] for copy in copies()] == ["pin", "reject"]


@pytest.mark.parametrize("content", [b"", bytes(range(256)), b"a\tb\tc\n", xlsx([HEADER])[:200]])
def test_any_other_file_is_simply_replaced(content):
    Path("terms.xlsx").write_bytes(content)
    assert keep_review(Path("terms.xlsx"), ExportFormat.GLOSSARY, judged().answers.export) == []
