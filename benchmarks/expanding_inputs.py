"""Small files of Chinese and English that expand, or take superlinear time, in a careless reader.

Those of `READABLE` are valid, and have the pair of `PAIR`. Those of `REFUSED` are past a limit. One
whose name ends in `.gz` is compressed as it is written.
"""

import bz2
import gzip
import io
import json
import lzma
import struct
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

MB = 1 << 20
# Any file may unpack to 32 MB, so this much meets no limit on the ratio.
ALLOWED = 30 * MB
PAIR = "猫\tcat\n"
ROW = '<row><c t="str"><v>猫</v></c><c t="str"><v>cat</v></c>{}</row>'

_SHEETS = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def zipped(files: Mapping[str, str | bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(rows: str, strings: str = "", styles: str = "", sheets: int = 1) -> bytes:
    """Return a workbook with this XML inside its parts. Its sheets all have the same part."""
    kinds = {"workbook": "sheet.main", "sharedStrings": "sharedStrings", "styles": "styles"}
    override = f'<Override PartName="/xl/{{}}.xml" ContentType="{_TYPE}.{{}}+xml"/>'.format
    types = "".join(map(override, kinds, kinds.values()))
    link = f'<Relationship Id="{{0}}" Type="{_RELATIONS}/{{0}}" Target="{{0}}.xml"/>'.format
    links = "".join(map(link, ("worksheet", "sharedStrings", "styles")))
    tabs = "".join(f'<sheet name="S{k}" sheetId="1" r:id="worksheet"/>' for k in range(sheets))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">{types}</Types>',
        "xl/_rels/workbook.xml.rels": (
            f'<Relationships xmlns="{_PACKAGE}/relationships">{links}</Relationships>'
        ),
        "xl/workbook.xml": (
            f'<workbook xmlns="{_SHEETS}" xmlns:r="{_RELATIONS}"><sheets>{tabs}</sheets></workbook>'
        ),
        "xl/worksheet.xml": (
            f'<worksheet xmlns="{_SHEETS}"><sheetData>{rows}</sheetData></worksheet>'
        ),
        "xl/sharedStrings.xml": f'<sst xmlns="{_SHEETS}">{strings}</sst>',
        "xl/styles.xml": f'<styleSheet xmlns="{_SHEETS}">{styles}</styleSheet>',
    }
    return zipped(parts)


def parquet(columns: Mapping[str, Any], **options: Any) -> bytes:
    options = {"compression": "zstd", "store_schema": False, "write_statistics": False} | options
    pq.write_table(pa.table(columns), data := io.BytesIO(), **options)
    return data.getvalue()


def tmx(segment: str, declarations: str = "", more: str = "") -> str:
    """Return a memory of one unit, with this XML as its English and `more` XML after that."""
    sides = f'<tuv lang="zh"><seg>猫</seg></tuv><tuv lang="en"><seg>{segment}</seg></tuv>'
    return f"<!DOCTYPE tmx [{declarations}]><tmx><body><tu>{sides}{more}</tu></body></tmx>"


def _xliff(body: str) -> str:
    return f'<xliff srcLang="zh" trgLang="en"><file>{body}</file></xliff>'


def _each(template: str, count: int) -> str:
    return "".join(map(template.format, range(count)))


def _words(length: int) -> Iterable[str]:
    return map("".join, product(ascii_lowercase, repeat=length))


def _repeated(value: str, count: int) -> Any:
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int32), [value])


def _one_list(values: Any) -> bytes:
    return parquet({"zh": ["猫"], "en": pa.ListArray.from_arrays([0, len(values)], values)})


def _long_dictionary_value(**options: Any) -> bytes:
    return parquet({"zh": _repeated("猫", 1000), "en": _repeated("a" * 9 * MB, 1000)}, **options)


def _understated_member(method: int) -> bytes:
    """Return an archive with a member of 250 MB, whose entry says that it has 100 bytes."""
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        archive.writestr("a.tsv", b"\n" * 250 * MB)
        archive.infolist()[0].file_size = 100
    return data.getvalue()


def _long_directory() -> bytes:
    """Return an archive that lists its one member 600,000 times."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("a", PAIR)
        archive.filelist *= 600_000
    return data.getvalue()


def _shared_string(text: str, rows: int) -> bytes:
    row = '<row><c t="str"><v>猫</v></c><c t="s"><v>0</v></c></row>'
    return workbook(row * rows, f"<si><t>{text}</t></si>")


def _segments(count: int) -> str:
    marks = _each('<mrk mtype="seg" mid="{}">猫</mrk>', count)
    sides = f"<seg-source>{marks}</seg-source><target>{marks.replace('猫', 'cat')}</target>"
    return _xliff(f"<trans-unit>{sides}{'<note/>' * count}</trans-unit>")


def _nested_segments() -> str:
    marks = '<mrk mtype="seg">a' * 150 + "a" * 4 * MB + "</mrk>" * 150
    return _xliff(
        f"<trans-unit><seg-source>{marks}</seg-source><target>{marks}</target></trans-unit>"
    )


def _shared_code() -> str:
    data = f'<originalData><data id="d">{"a" * MB}</data></originalData>'
    sides = "<source>猫</source><target>cat{}</target>".format('<ph dataRef="d"/>' * 5000)
    return _xliff(f"<unit>{data}<segment>{sides}</segment></unit>")


def _one_unit(source: str, target: str) -> str:
    """Return a segment with this content, after one that is usable."""
    unit = "<unit><segment><source>{}</source><target>{}</target></segment></unit>".format
    return _xliff(unit("猫", "cat") + unit(source, target))


def _shared_message() -> bytes:
    """Return a compiled catalog whose messages all refer to one long string."""
    header = struct.pack("<7I", 0x950412DE, 0, 10_000, 28, 28, 0, 0)
    return header + struct.pack("<2I", 500_000, 80_028) * 10_000 + b"a" * 500_001


def _record(**fields: object) -> str:
    return json.dumps({"zh": "猫", "en": "cat"} | fields) + "\n"


_ENTITY = f'<!ENTITY a "{"a" * 250}">'
_ATTRIBUTE = ' a{}=""'
_NUMBERED_ROW = ROW.format("<c><v>1</v></c>")
_RATIO, _MEMBERS, _NODES = "300 times", "100,000 files", "200,000 elements"
_PO = 'msgid "猫"\nmsgstr "cat"\n'


class Refused(NamedTuple):
    cause: str  # Words that the error has.
    content: Callable[[], str | bytes]


READABLE: dict[str, Callable[[], str | bytes]] = {
    "combining-marks.tsv": lambda: PAIR + "猫\ta" + "\u0301" * 100_000 + "\u0316" * 100_000,
    "many-columns.tsv": lambda: "猫\tcat\t" * 100_000,
    "many-key-titles.tsv": lambda: "id\t" * 16_000 + "\n" + PAIR,
    "long-row-key.tsv": lambda: "aA" * 100_000 + "1\t\u00e9\t\n" + ("k1\t" + PAIR) * 9,
    "many-keys.jsonl": lambda: _record(**dict.fromkeys(_words(3))) + _record() * 1000,
    "long-key.jsonl": lambda: _record(**{"k" * 100_000: dict.fromkeys(_words(3))}),
    "deep-nesting.jsonl": lambda: _record() + "[" * (MB - 9) + "\n" + _record(),
    "long-header.po": lambda: f'msgid ""\nmsgstr "{"a" * 200_000}"\n\n{_PO}',
    "many-segments.xlf.gz": lambda: _segments(10_000),
    "shared-code.xlf.gz": _shared_code,
    "many-marks.xlf.gz": lambda: _one_unit(f"<mrk>{'a' * 20}</mrk>" * 20_000, "<x/>cat"),
    "open-braces.po": lambda: _PO.replace("cat", "{a,plural,one{" * 16 + "{" * 20_000) + _PO,
    "long-names.zip": lambda: zipped({"a." * 30_000 + "zh": "猫", "a." * 30_000 + "en": "cat"}),
    "last-column.xlsx": lambda: workbook(ROW.format('<c r="XFD1"><v>1</v></c>') * 2000),
    "last-row.xlsx": lambda: workbook(ROW.format("").replace("<row>", '<row r="999999999">')),
    "many-styles.xlsx": lambda: workbook(
        _NUMBERED_ROW, styles=f"<cellXfs>{'<xf/>' * 5 * MB}</cellXfs>"
    ),
    "long-number-format.xlsx": lambda: workbook(
        _NUMBERED_ROW,
        styles=f'<numFmts><numFmt numFmtId="164" formatCode="{"[" * MB}"/></numFmts>'
        '<cellXfs><xf numFmtId="164"/></cellXfs>',
    ),
    "shared-sheet.xlsx": lambda: workbook(ROW.format("") * 2000, sheets=2000),
}
REFUSED = {
    "gzip.tsv.gz": Refused(_RATIO, lambda: PAIR * 8 * MB),
    "shared-string.mo": Refused(_RATIO, _shared_message),
    "many-objects.xcstrings.gz": Refused("500,000 messages", lambda: "[" + "{}," * 2 * MB),
    "bzip2.bz2": Refused(_RATIO, lambda: bz2.compress(b"\n" * 40 * MB) * 100),
    "xz.xz": Refused(_RATIO, lambda: lzma.compress(PAIR.encode() * 5 * MB, preset=0) * 100),
    "deflate.zip": Refused(_RATIO, lambda: zipped({"a.tsv": PAIR * 8 * MB})),
    "gzips.zip": Refused(
        _RATIO, lambda: zipped(dict.fromkeys(_words(2), gzip.compress(PAIR.encode() * 3 * MB)))
    ),
    "zips.zip": Refused(
        _MEMBERS, lambda: zipped(dict.fromkeys(_words(1), zipped(dict.fromkeys(_words(3), PAIR))))
    ),
    "understated-bzip2.zip": Refused(_RATIO, partial(_understated_member, zipfile.ZIP_BZIP2)),
    "understated-lzma.zip": Refused("damaged", partial(_understated_member, zipfile.ZIP_LZMA)),
    "long-directory.zip.gz": Refused(_MEMBERS, _long_directory),
    "endless-line.tsv.gz": Refused("over 1 MB", lambda: "猫\t" + "a" * ALLOWED),
    "open-quotes.csv": Refused("not closed", lambda: "猫,cat\n" * 1000 + 'a","b\n' * 100_000),
    "short-lines.po.gz": Refused("over 1 MB", lambda: _PO + '"猫猫猫猫"\n' * MB),
    "plural-forms.po.gz": Refused("30 strings", lambda: _PO + _each('msgstr[{}] ""\n', 500_000)),
    "entities-in-text.tmx.gz": Refused("entities", lambda: tmx("&a;" * 3 * MB, _ENTITY)),
    "entities-in-attribute.tmx.gz": Refused(
        "entities", lambda: tmx(f'<hi a="{"&a;" * 3 * MB}"/>', _ENTITY)
    ),
    "default-attributes.tmx.gz": Refused(
        "1,000 attributes",
        lambda: tmx("<x/>" * 100_000, "<!ATTLIST x" + _each(' a{} CDATA ""', 100_000) + ">"),
    ),
    "many-elements.tmx.gz": Refused(_NODES, lambda: tmx("cat" + "<x/>" * (4 * MB - 99))),
    "many-attributes.tmx.gz": Refused(_NODES, lambda: tmx(f"<x{_each(_ATTRIBUTE, 1_300_000)}/>")),
    "many-names.tmx.gz": Refused("10,000 kinds", lambda: f"<tmx>{_each('<a{}/>', MB)}</tmx>"),
    "many-languages.tmx.gz": Refused(
        "1,000 languages", lambda: tmx("cat", more=_each('<tuv lang="de-x-{}"/>', 20_000))
    ),
    "nested-segments.xlf.gz": Refused("over 1 MB", _nested_segments),
    "long-shared-string.xlsx": Refused(_RATIO, lambda: _shared_string("a" * 9 * MB, 2000)),
    "many-cells.xlsx": Refused(_NODES, lambda: workbook(ROW.format("<c/>" * (ALLOWED // 4)))),
    "long-dictionary-value.parquet": Refused(_RATIO, _long_dictionary_value),
    "categorical.parquet": Refused(_RATIO, partial(_long_dictionary_value, store_schema=True)),
    "null-rows.parquet": Refused(
        _RATIO, lambda: parquet(dict.fromkeys(["zh", "en"], pa.nulls(50 * MB)))
    ),
    "long-list.parquet": Refused("1,000,000 values", lambda: _one_list(_repeated("a", 20 * MB))),
    "long-values.parquet": Refused("over 32 MB", lambda: _one_list(_repeated("a" * MB, 1500))),
    "wide-nulls.parquet": Refused(_RATIO, lambda: parquet({"zh": pa.nulls(99, pa.binary(MB))})),
}


def write_input(name: str, folder: Path) -> Path:
    content = REFUSED[name].content() if name in REFUSED else READABLE[name]()
    data = content.encode() if isinstance(content, str) else content
    (path := folder / name).write_bytes(gzip.compress(data, 6) if name.endswith(".gz") else data)
    return path
