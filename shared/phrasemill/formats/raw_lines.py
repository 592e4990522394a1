"""The lines of a file or a pipe as they come, untouched but for gzip."""

import gzip
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from io import BufferedReader
from pathlib import Path
from typing import cast

from phrasemill.errors import PhrasemillError
from phrasemill.formats.lines import GZIP_MARK, LONGEST_LINE, reading_errors


def raw_lines(name: str) -> Iterator[bytes]:
    """`-` is standard input. Each line keeps its ending."""
    standard = cast(BufferedReader, sys.stdin.buffer)
    with (
        reading_errors(name),
        nullcontext(standard) if name == "-" else Path(name).open("rb") as file,
    ):
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP_MARK) else file
        for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), b""), 1):
            if len(line) > LONGEST_LINE:
                raise PhrasemillError(
                    f"{name}, line {number}: the line is over 1 MB. Check that the file is text, "
                    "and that its lines end in line feeds."
                )
            yield line
