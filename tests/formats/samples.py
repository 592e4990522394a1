"""The same pairs in every format, as other programs would write them."""

import csv
import io
import json
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import polib
import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.formats.detection.declared_languages import declared_pair
from phrasemill.formats.detection.file_discovery import discover_files
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.formats.validation import read_usable
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair

ZH = [
    ("你好，世界", "Hello, world"),
    ("请保存文件", 'Save the "file"; now'),
    ("谢谢", "R&D <thanks>"),
]


def xml(body, encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{body}\n'


def tmx(rows, codes=("zh", "en"), encoding="UTF-8", text=escape):
    sides = '<tuv xml:lang="{}"><seg>{}</seg></tuv>'.format
    units = "".join(f"<tu>{''.join(map(sides, codes, map(text, row)))}</tu>\n" for row in rows)
    head = f'<header srclang="{codes[0]}"/>'
    return xml(f'<tmx version="1.4">{head}<body>\n{units}</body></tmx>', encoding)


def xliff(rows, codes=("zh", "en"), encoding="UTF-8", text=escape):
    unit = '<trans-unit id="u"><source>{}</source><target>{}</target></trans-unit>\n'.format
    units = "".join(unit(*map(text, row)) for row in rows)
    file = '<file source-language="{}" target-language="{}">'.format(*codes)
    return xml(f'<xliff version="1.2">{file}<body>\n{units}</body></file></xliff>', encoding)


def xliff2(rows, codes=("zh", "en"), encoding="UTF-8", text=escape):
    unit = "<unit><segment><source>{}</source><target>{}</target></segment></unit>\n".format
    units = "".join(unit(*map(text, row)) for row in rows)
    root = '<xliff version="2.1" srcLang="{}" trgLang="{}">'.format(*codes)
    return xml(f'{root}<file id="f">\n{units}</file></xliff>', encoding)


def tbx(rows, codes=("zh", "en"), encoding="UTF-8"):
    side = '<langSet xml:lang="{}"><tig><term>{}</term></tig></langSet>'.format
    entries = (
        f"<termEntry>{''.join(map(side, codes, map(escape, r)))}</termEntry>\n" for r in rows
    )
    body = f"<text><body>\n{''.join(entries)}</body></text>"
    return xml(f'<martif xml:lang="{codes[0]}">{body}</martif>', encoding)


def po(rows, codes=("zh", "en"), encoding="UTF-8"):
    catalog = polib.POFile(wrapwidth=30)
    catalog.metadata = {"Content-Type": f"text/plain; charset={encoding}", "Language": codes[1]}
    catalog.metadata["X-Source-Language"] = codes[0]
    catalog.extend(polib.POEntry(msgid=source, msgstr=target) for source, target in rows)
    return str(catalog)


def mo(rows, codes=("zh", "en"), encoding="UTF-8"):
    catalog = polib.pofile(po(rows, codes, encoding), encoding=encoding)
    return catalog.to_binary()


def qt(rows, codes=("zh", "en"), encoding="UTF-8"):
    message = "<message><source>{}</source><translation>{}</translation></message>\n".format
    messages = "".join(message(*map(escape, row)) for row in rows)
    root = '<!DOCTYPE TS>\n<TS version="2.1" sourcelanguage="{}" language="{}">'.format(*codes)
    return xml(f"{root}<context><name>Main</name>\n{messages}</context></TS>", encoding)


def xcstrings(rows, codes=("zh", "en"), encoding=None):
    def entry(row):
        units = ({"stringUnit": {"state": "translated", "value": text}} for text in row)
        return {"localizations": dict(zip(codes, units, strict=True))}

    strings = {f"key{k}": entry(row) for k, row in enumerate(rows)}
    catalog = {"sourceLanguage": codes[0], "strings": strings}
    return json.dumps(catalog, ensure_ascii=False, indent=2) + "\n"


def delimited(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def jsonl(rows, codes=("zh", "en"), encoding=None, wrap=dict):
    records = (wrap(dict(zip(codes, row, strict=True))) for row in rows)
    return "".join(f"{json.dumps(record, ensure_ascii=False)}\n" for record in records)


def xlsx(rows, **other_sheets):
    workbook = openpyxl.Workbook()
    for title, sheet_rows in {"Sheet": rows, **other_sheets}.items():
        sheet = workbook[title] if title in workbook else workbook.create_sheet(title)
        for row in sheet_rows:
            sheet.append(list(row))
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def parquet(rows, codes=("zh", "en"), wrap=dict):
    records = [wrap(dict(zip(codes, row, strict=True))) for row in rows]
    pq.write_table(pa.Table.from_pylist(records), data := io.BytesIO())
    return data.getvalue()


def hugging_face(record):
    return {"id": "7", "translation": record}


def _table(separator):
    return lambda rows, codes=("zh", "en"), encoding=None: delimited([codes, *rows], separator)


# Writers by file name. Each takes rows, their two languages and the encoding to declare.
TEXT_FORMATS = {
    "memory.tmx": tmx,
    "job.xlf": xliff,
    "job2.xliff": xliff2,
    "terms.tbx": tbx,
    "messages.po": po,
    "app.ts": qt,
    "app.xcstrings": xcstrings,
    "commas.csv": _table(","),
    "semicolons.csv": _table(";"),
    "tabs.tsv": _table("\t"),
    "flat.jsonl": jsonl,
    "nested.jsonl": lambda *args: jsonl(*args, wrap=hugging_face),
}
BINARY_FORMATS = {
    "book.xlsx": lambda rows, codes=("zh", "en"): xlsx([codes, *rows]),
    "messages.mo": mo,
    "flat.parquet": parquet,
    "nested.parquet": lambda *args: parquet(*args, wrap=hugging_face),
}
FORMATS = TEXT_FORMATS | BINARY_FORMATS


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def save(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(as_bytes(content))
    return name


def declared(*names):
    options = ReadOptions(UNKNOWN_PAIR)
    return str(declared_pair(discover_files(names, options), options))


class ReadResult:
    """The pairs, rejects and notes from reading one file, which is first given any content."""

    def __init__(self, name, content=None, pair="zh-en", **options):
        name = name if content is None else save(name, content)
        inputs = open_inputs([name], ReadOptions(LanguagePair.parse(pair), **options))
        items = [item for source in inputs for item in read_usable(source)]
        self.pairs = [(item.source, item.target) for item in items if isinstance(item, Pair)]
        self.rejects = [str(item) for item in items if not isinstance(item, Pair)]
        self.notes = "\n".join(note for source in inputs for note in source.notes)
