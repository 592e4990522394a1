"""A reader for a file of pairs that is still being written."""

import hashlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.detection.file_format import plain_table, recognize
from phrasemill.formats.files.text_file import MAX_LINE_BYTES, Position, TextFile, decode_line
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.tabular.delimited import Delimited
from phrasemill.formats.tabular.json_lines import JsonLines
from phrasemill.formats.tabular.reader import TableInput
from phrasemill.settings import BATCH_CHARACTERS, BATCH_PAIRS

# A file is identified by this many bytes from its start, and as many from just before the position.
_DIGEST_BYTES = 4096


class NewItems(NamedTuple):
    """The pairs and rejects that one read of a growing file gave."""

    items: list[Pair | Reject]
    position: Position  # Just after them.
    is_new_file: bool  # The file was replaced or truncated, so it was read from the top.


class GrowingFile:
    """A file of pairs that is read a batch at a time, as lines are appended to it."""

    def __init__(self, name: str, options: ReadOptions) -> None:
        self._name, self._options = name, options
        self._reader: tuple[TextFile, Delimited | JsonLines, TableInput] | None = None

    def read(self, position: Position | None) -> NewItems | None:
        """Parse up to a batch of complete lines after a position. Return None if none have come."""
        try:
            with Path(self._name).open("rb") as stream:
                start, last = (position.offset, position.line) if position else (0, 0)
                if is_new := position is not None and _digest_at(stream, start) != position.digest:
                    start = last = 0
                lines, end = _complete_lines(stream, start)
                after = Position(end, last + len(lines), _digest_at(stream, end))
        except FileNotFoundError:  # Between being moved away and being made again.
            return None
        if not lines:
            return None
        if is_new or self._reader is None:
            self._reader = None
            if not any(map(bytes.strip, lines)):  # Too soon to tell what kind of file it is.
                return NewItems([], after, is_new)
            file, table = self.check()
            self._reader = file, table, TableInput(table, self._options)
        file, table, table_input = self._reader
        texts = (decode_line(k, line, file.encoding) for k, line in enumerate(lines, last + 1))
        return NewItems(list(table_input.row_parser.parse(table.parse(texts))), after, is_new)

    def check(self) -> tuple[TextFile, Delimited | JsonLines]:
        """Recognize the file and return its table, or raise if it cannot be followed."""
        path, options = Path(self._name), self._options
        is_stream = self._name == "-" or (path.exists() and not path.is_file())
        if not is_stream:
            file = TextFile(self._name, options.encoding, options.languages)
            content = recognize(file.stored, options)
            tables = [plain_table(file, options)] if isinstance(content, TextFile) else content
            table = tables[0] if isinstance(tables, list) else None
            if isinstance(table, Delimited | JsonLines) and file.has_raw_lines():
                table.is_complete = False
                return file, table
        raise PhrasemillError(
            f"Cannot follow {self._name}: it must be a file on disk with a pair on each line, not "
            "compressed, not in UTF-16 or UTF-32, with lines that end in a line feed. "
            "Leave out --follow."
        )


def _complete_lines(stream: BinaryIO, start: int) -> tuple[list[bytes], int]:
    """Return up to a batch of complete lines from an offset, and the offset of their end.

    A line that is too long is truncated, but stays too long.
    """
    stream.seek(start)
    lines: list[bytes] = []
    end = start
    while len(lines) < BATCH_PAIRS and end - start < BATCH_CHARACTERS:
        rest = line = stream.readline(MAX_LINE_BYTES + 8)
        while rest and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_LINE_BYTES) if len(rest) >= MAX_LINE_BYTES else b""
        if not rest:
            break
        lines.append(line)
        end = stream.tell()
    return lines, end


def _digest_at(stream: BinaryIO, offset: int) -> str:
    """Hash the bytes at the start of the file and just before an offset."""
    size, digest = min(offset, _DIGEST_BYTES), hashlib.sha256()
    for start in (0, offset - size):
        stream.seek(start)
        digest.update(stream.read(size))
    return digest.hexdigest()
