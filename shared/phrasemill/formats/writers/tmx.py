"""Writes rows or sentence pairs as TMX 1.4."""

from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

from phrasemill.formats import stored_unit
from phrasemill.formats.languages.language_names import is_same_language
from phrasemill.formats.pairs import Pair
from phrasemill.formats.stored_unit import MARKUP_PROPERTY
from phrasemill.formats.writers.rows import Cell, Rows
from phrasemill.languages import LanguagePair
from phrasemill.text.tokenizer import tidy
from phrasemill.version import __version__

Properties = Iterable[tuple[str, Cell]]


def tmx_chunks(rows: Rows, languages: LanguagePair) -> Iterator[bytes]:
    """Yield a unit for each row, but none for a term that has no translation.

    Columns after the first two become its properties.
    """
    names = [f"x-{name.replace('_', '-')}" for name in rows.names[2:]]

    def unit(row: Sequence[Cell]) -> str:
        return _plain_unit(row[:2], zip(names, row[2:], strict=True), languages)

    blocks = ("".join(unit(row) for row in block if all(row[:2])) for block in rows.python_rows())
    return tmx_document(blocks, rows.segment_type, languages)


def tmx_document(
    blocks: Iterable[str], segment_type: str, languages: LanguagePair
) -> Iterator[bytes]:
    """Yield a header, some blocks of units, and the document's end."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
        f'<header creationtool="phrasemill" creationtoolversion="{__version__}" '
        f'segtype="{segment_type}" '
        f'o-tmf="phrasemill" adminlang="en" srclang="{languages.source}" datatype="plaintext"/>\n'
        "<body>\n"
    ).encode()
    yield from map(str.encode, blocks)
    yield b"</body>\n</tmx>\n"


def unit_as_given(pair: Pair, properties: Properties, languages: LanguagePair) -> str:
    """Return a pair's unit with the text, codes and metadata that it came with, and some more."""
    sides = zip(pair.as_written, (pair.source, pair.target), strict=True)
    if any(written != read and tidy(written) != tidy(read) for written, read in sides):
        properties = [*properties, (MARKUP_PROPERTY, "true")]
    if (unit := stored_unit.from_text(pair.unit or "")) is None:
        return _plain_unit(pair.as_written, properties, languages)
    for variant, language in zip(unit.findall("tuv"), languages, strict=True):
        given = variant.attrib.pop("lang", None) or variant.get("xml:lang", "")
        variant.set("xml:lang", given if is_same_language(given, language) else language)
    if not is_same_language(unit.get("srclang", languages.source), languages.source):
        del unit.attrib["srclang"]
    for name, value in properties:
        added = Element("prop", type=name)
        added.text = str(value)
        unit.insert(len(unit) - 2, added)  # TMX has them before the two `<tuv>`.
    unit.text = "\n  "
    for child in unit:
        child.tail = "\n" if child is unit[-1] else unit.text
    return f"{stored_unit.to_text(unit)}\n"


def _plain_unit(sides: Sequence[Cell], properties: Properties, languages: LanguagePair) -> str:
    lines = [f'<prop type="{name}">{_text(v)}</prop>' for name, v in properties if v != ""]
    lines += [f'<tuv xml:lang="{languages[k]}"><seg>{_text(sides[k])}</seg></tuv>' for k in (0, 1)]
    return "".join(["<tu>\n", *(f"  {line}\n" for line in lines), "</tu>\n"])


def _text(cell: Cell) -> str:
    return stored_unit.escape_text(str(cell))
