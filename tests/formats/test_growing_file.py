import gzip
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import PhrasemillError
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.formats.streams.growing_file import GrowingFile
from phrasemill.languages import LanguagePair

OPTIONS = ReadOptions(LanguagePair("zh", "en"))
CONTENT = "\ufeffzh\ten\r\n你好\thello\r\n\r\n坏\t\r\n谢谢\tthanks\r\n".encode()


@given(st.lists(st.integers(0, len(CONTENT))).map(sorted), st.booleans())
def test_however_a_file_grows_it_reads_as_it_does_whole(sizes, restarts):
    file = GrowingFile("log", OPTIONS)
    position = None
    items = []
    for size in [*sizes, len(CONTENT)]:
        Path("log").write_bytes(CONTENT[:size])
        file = GrowingFile("log", OPTIONS) if restarts else file
        if growth := file.read(position):
            assert not growth.is_new_file
            position, items = growth.position, items + growth.items
    assert items == list(open_inputs(["log"], OPTIONS)[0].read())


def test_a_huge_line_is_rejected_and_passed():
    Path("log").write_bytes(b"a\tb\n" + b"x" * 3_000_000 + b"\nc\td\n")
    file = GrowingFile("log", OPTIONS)
    first = file.read(None)
    assert "over 1 MB" in first.items[1].reason
    assert file.read(first.position).items == [Pair(3, "c", "d")]


@pytest.mark.parametrize("content", [gzip.compress(b"a\tb\n", mtime=0), "a\tb\n".encode("utf-16")])
def test_a_file_whose_bytes_are_not_its_lines_cannot_be_followed(content):
    Path("log").write_bytes(content)
    with pytest.raises(PhrasemillError, match="Cannot follow log"):
        GrowingFile("log", OPTIONS).check()
