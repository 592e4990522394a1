"""TMX 1.4. Further columns become properties of each unit."""

import re
from collections.abc import Iterator
from xml.sax.saxutils import escape

from phrasemill.formats.writers.rows import Cell, Sheet
from phrasemill.languages import LanguagePair
from phrasemill.version import __version__

NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def tmx_chunks(sheet: Sheet, pair: LanguagePair, unit: str) -> Iterator[bytes]:
    """`unit` is `phrase` or `sentence`. A term that has no translation is left out."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
        f'<header creationtool="phrasemill" creationtoolversion="{__version__}" segtype="{unit}" '
        f'o-tmf="phrasemill" adminlang="en" srclang="{pair.source}" datatype="plaintext"/>\n'
        "<body>\n"
    ).encode()
    names = [f"x-{name.replace('_', '-')}" for name in sheet.names[2:]]
    for block in sheet.blocks:
        yield "".join(_unit(row, names, pair) for row in block if all(row[:2])).encode()
    yield b"</body>\n</tmx>\n"


def _unit(row: list[Cell], names: list[str], pair: LanguagePair) -> str:
    cells = [escape(NOT_XML.sub(" ", str(cell))) for cell in row]
    lines = [f'<prop type="{n}">{c}</prop>' for n, c in zip(names, cells[2:], strict=True) if c]
    lines += [f'<tuv xml:lang="{pair[k]}"><seg>{cells[k]}</seg></tuv>' for k in (0, 1)]
    return "".join(["<tu>\n", *(f"  {line}\n" for line in lines), "</tu>\n"])
