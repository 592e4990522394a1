"""Writes rows as TMX 1.4. Columns after the first two become properties of each unit."""

import re
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

from phrasemill.formats.writers.rows import Cell, Rows
from phrasemill.languages import LanguagePair
from phrasemill.version import __version__

NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def tmx_chunks(rows: Rows, pair: LanguagePair) -> Iterator[bytes]:
    """Yield a unit for each row, but none for a term that has no translation."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
        f'<header creationtool="phrasemill" creationtoolversion="{__version__}" '
        f'segtype="{rows.segment_type}" '
        f'o-tmf="phrasemill" adminlang="en" srclang="{pair.source}" datatype="plaintext"/>\n'
        "<body>\n"
    ).encode()
    names = [f"x-{name.replace('_', '-')}" for name in rows.names[2:]]
    for block in rows.python_rows():
        yield "".join(_unit(row, names, pair) for row in block if all(row[:2])).encode()
    yield b"</body>\n</tmx>\n"


def _unit(row: Sequence[Cell], names: list[str], pair: LanguagePair) -> str:
    """Return a row as a translation unit."""
    cells = [escape(NOT_XML.sub(" ", str(cell))) for cell in row]
    lines = [f'<prop type="{n}">{c}</prop>' for n, c in zip(names, cells[2:], strict=True) if c]
    lines += [f'<tuv xml:lang="{pair[k]}"><seg>{cells[k]}</seg></tuv>' for k in (0, 1)]
    return "".join(["<tu>\n", *(f"  {line}\n" for line in lines), "</tu>\n"])
