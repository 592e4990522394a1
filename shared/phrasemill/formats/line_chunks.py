"""The division of a large input into chunks of whole lines, which other processes can parse.

Finding the ends of lines takes a twentieth of the time that parsing them does. It is possible for a
table with no quoted cells, and for two parallel files, in an encoding where a line feed is a byte.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from phrasemill.formats.files.text_file import MAX_LINE_BYTES, Line, TextFile, decode_lines
from phrasemill.formats.pairs import Input, Pair, Reject
from phrasemill.formats.parallel_files import LinePairing, ParallelFiles
from phrasemill.formats.tabular.delimited import Delimited, split_lines
from phrasemill.formats.tabular.reader import TableInput
from phrasemill.formats.tabular.row_parser import RowParser

# No encoding takes more bytes than this for a line that is within the limit.
_MAX_RAW_LINE_BYTES = 8 * MAX_LINE_BYTES
_LINE_FEED = ord("\n")
_COMPRESSION_RATIO = 3


class LineParser(NamedTuple):
    """All that has been decided about an input, as plain data."""

    encodings: list[str]  # Of each of its files.
    separator: str = ""
    rows: RowParser | None = None  # For a table.
    pairing: LinePairing | None = None  # For parallel files.

    def parse(self, first_line: int, chunks: Sequence[bytes]) -> Iterator[Pair | Reject]:
        """Yield the items in a chunk of each file."""
        files: list[Iterator[Line]] = [
            decode_lines(chunk, encoding, first_line)
            for chunk, encoding in zip(chunks, self.encodings, strict=True)
        ]
        if self.pairing:
            return self.pairing.parse(*files)
        assert self.rows
        return self.rows.parse(split_lines(files[0], self.separator))


class ChunkedInput(NamedTuple):
    """An input whose files can be divided at line feeds."""

    parser: LineParser
    files: Sequence[TextFile]

    @classmethod
    def of(cls, source: Input) -> "ChunkedInput | None":
        """Return the input as chunks, or None if it has to be read from start to end."""
        if isinstance(source, ParallelFiles):
            files = list(source.files)
            parser = LineParser([file.encoding for file in files], pairing=source.pairing)
        elif isinstance(source, TableInput) and isinstance(table := source.table, Delimited):
            if table.is_quoted:
                return None
            files = [table.file]
            parser = LineParser([table.file.encoding], table.sep, source.row_parser)
        else:
            return None
        return cls(parser, files) if all(file.has_byte_line_feeds() for file in files) else None

    @property
    def size(self) -> int:
        """Return about how many bytes of text it has."""
        stored = (file.stored for file in self.files)
        return sum(f.stored_bytes * (_COMPRESSION_RATIO if f.is_compressed else 1) for f in stored)

    def chunks(self, size: int) -> Iterator[tuple[int, list[bytes]]]:
        """Yield the number of each chunk's first line, and the same lines from every file."""
        with ExitStack() as stack:
            streams = [stack.enter_context(file.stored.open()) for file in self.files]
            waiting, first_line = [b""] * len(streams), 1
            while True:
                for k, stream in enumerate(streams):
                    waiting[k] += _read_lines(stream, size // len(streams) - len(waiting[k]))
                ends = [np.frombuffer(data, np.uint8) == _LINE_FEED for data in waiting]
                counts = [int(np.count_nonzero(is_end)) for is_end in ends]
                # A file that has ended gives empty chunks, and parsing says if that is an error.
                if not (lines := min(filter(None, counts), default=0)):
                    return
                cuts = [
                    np.flatnonzero(is_end)[lines - 1] + 1 if count > lines else len(is_end)
                    for is_end, count in zip(ends, counts, strict=True)
                ]
                yield first_line, [data[:cut] for data, cut in zip(waiting, cuts, strict=True)]
                waiting = [data[cut:] for data, cut in zip(waiting, cuts, strict=True)]
                first_line += lines


def _read_lines(stream: IO[bytes], size: int) -> bytes:
    """Read at least `size` bytes of whole lines. Of a line far over the limit, keep the start."""
    data = stream.read(max(size, 0))
    if not data or data.endswith(b"\n"):
        return data
    end = rest = stream.readline(_MAX_RAW_LINE_BYTES)
    while rest and not rest.endswith(b"\n"):
        rest = stream.readline(_MAX_RAW_LINE_BYTES)
    return b"".join([data, end.removesuffix(b"\n"), b"\n"])
