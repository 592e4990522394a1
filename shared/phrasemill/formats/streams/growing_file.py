"""Reads a file of pairs that is still being written."""

import hashlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from phrasemill.api.ingest.upload_messages import Position
from phrasemill.batch.text import BATCH_CHARACTERS, BATCH_PAIRS
from phrasemill.errors import PhrasemillError
from phrasemill.formats.detection.file_format import plain_table, recognize
from phrasemill.formats.files.text_file import LONGEST_LINE, TextFile, decoded
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.tabular.delimited import Delimited
from phrasemill.formats.tabular.json_lines import JsonLines
from phrasemill.formats.tabular.reader import TableInput

# A file is known by this many bytes from its start, and as many from just before the position.
_MARK_BYTES = 4096


class Growth(NamedTuple):
    items: list[Pair | Reject]
    position: Position  # After them.
    is_new_file: bool  # What was there before has been replaced or cut, so this is from the top.


class GrowingFile:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self._name, self._options = name, options
        self._reader: tuple[TextFile, Delimited | JsonLines, TableInput] | None = None

    def read(self, position: Position | None) -> Growth | None:
        """Up to a batch of the whole lines after a position, if there are any."""
        try:
            with Path(self._name).open("rb") as stream:
                is_new = position is not None and _mark(stream, position.offset) != position.digest
                start, first = (0, 0) if is_new or position is None else position[:2]
                lines, end = _whole_lines(stream, start)
                after = Position(end, first + len(lines), _mark(stream, end))
        except FileNotFoundError:  # Between being moved away and being made again.
            return None
        if not lines:
            return None
        if is_new or self._reader is None:
            self._reader = None
            if not any(map(bytes.strip, lines)):  # Too soon to tell what kind of file it is.
                return Growth([], after, is_new)
            file, table = self.check()
            self._reader = file, table, TableInput(table, self._options)
        file, table, layout = self._reader
        texts = (decoded(k, line, file.encoding) for k, line in enumerate(lines, first + 1))
        return Growth(list(layout.parse(table.parse(texts))), after, is_new)

    def check(self) -> tuple[TextFile, Delimited | JsonLines]:
        path, options = Path(self._name), self._options
        is_stream = self._name == "-" or (path.exists() and not path.is_file())
        if not is_stream:
            file = TextFile(self._name, options.encoding, options.languages)
            content = recognize(file.stored, options)
            tables = [plain_table(file, options)] if isinstance(content, TextFile) else content
            table = tables[0] if isinstance(tables, list) else None
            if isinstance(table, Delimited | JsonLines) and file.is_plain():
                table.is_whole = False
                return file, table
        raise PhrasemillError(
            f"Cannot follow {self._name}: it must be a file on disk with a pair on each line, not "
            "compressed, not in UTF-16 or UTF-32, with lines that end in a line feed. "
            "Leave out --follow."
        )


def _whole_lines(stream: BinaryIO, start: int) -> tuple[list[bytes], int]:
    """A line that is too long is cut short, but stays too long. Also returns where they end."""
    stream.seek(start)
    lines: list[bytes] = []
    end = start
    while len(lines) < BATCH_PAIRS and end - start < BATCH_CHARACTERS:
        rest = line = stream.readline(LONGEST_LINE + 8)
        while rest and not rest.endswith(b"\n"):
            rest = stream.readline(LONGEST_LINE) if len(rest) >= LONGEST_LINE else b""
        if not rest:
            break
        lines.append(line)
        end = stream.tell()
    return lines, end


def _mark(stream: BinaryIO, offset: int) -> str:
    size, digest = min(offset, _MARK_BYTES), hashlib.sha256()
    for start in (0, offset - size):
        stream.seek(start)
        digest.update(stream.read(size))
    return digest.hexdigest()
