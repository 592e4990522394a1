"""A stream of the lines of a file or a pipe as bytes, decompressed but not decoded."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from io import BufferedReader
from pathlib import Path
from typing import cast

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.compression import decompress
from phrasemill.formats.files.input_file import reading_errors
from phrasemill.formats.files.text_file import MAX_LINE_BYTES


def raw_lines(name: str) -> Iterator[bytes]:
    """Yield each line with its line ending. The name `-` means standard input."""
    stdin = cast(BufferedReader, sys.stdin.buffer)
    with reading_errors(name), nullcontext(stdin) if name == "-" else Path(name).open("rb") as file:
        stream = decompress(name, file)
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_BYTES + 1), b""), 1):
            if len(line) > MAX_LINE_BYTES:
                raise PhrasemillError(
                    f"{name}, line {number}: the line is over 1 MB. Check that the file is text, "
                    "and that its lines end in line feeds."
                )
            yield line
