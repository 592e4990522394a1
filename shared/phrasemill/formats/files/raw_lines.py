"""The lines of a file or a pipe as they come, untouched but for compression."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from io import BufferedReader
from pathlib import Path
from typing import cast

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.compression import unpacked
from phrasemill.formats.files.input_file import reading_errors
from phrasemill.formats.files.text_file import LONGEST_LINE


def raw_lines(name: str) -> Iterator[bytes]:
    """`-` is standard input. Each line keeps its ending."""
    standard = cast(BufferedReader, sys.stdin.buffer)
    with (
        reading_errors(name),
        nullcontext(standard) if name == "-" else Path(name).open("rb") as file,
    ):
        stream = unpacked(name, file)
        for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), b""), 1):
            if len(line) > LONGEST_LINE:
                raise PhrasemillError(
                    f"{name}, line {number}: the line is over 1 MB. Check that the file is text, "
                    "and that its lines end in line feeds."
                )
            yield line
