"""Tests of files that are truncated, damaged, or made to exhaust a reader."""

import bz2
import gzip
import io
import lzma
import tracemalloc
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.expanding_inputs import zipped
from phrasemill.errors import PhrasemillError
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import ReadOptions
from phrasemill.languages import LanguagePair
from tests.formats.samples import FORMATS, ZH, ReadResult, as_bytes, save, tmx, xlsx

FILES = {name: as_bytes(make(ZH)) for name, make in FORMATS.items()}
COMPRESSORS = {"in.gz": gzip.compress, "in.bz2": bz2.compress, "in.xz": lzma.compress}
COMPRESSORS["in.zip"] = lambda data: zipped({"a.tmx": data})
FILES |= {name: compress(FILES["memory.tmx"]) for name, compress in COMPRESSORS.items()}


def with_entities(declarations, text):
    return tmx([("猫", text)], text=str).replace("<tmx", f"<!DOCTYPE tmx [{declarations}]><tmx")


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith((".csv", ".tsv"))])
def test_a_truncated_file_is_refused_with_the_location(name):
    is_text = name.endswith((".tmx", ".xlf", ".xliff", ".tbx", ".po", ".jsonl"))
    for lost_bytes in (3, 9, 15):
        with pytest.raises(PhrasemillError, match=rf"{name}, line \d" if is_text else "cut.short"):
            ReadResult(name, FILES[name][:-lost_bytes])


def test_csv_that_ends_inside_a_quote_is_refused():
    with pytest.raises(PhrasemillError, match="line 2: a quote opens and is never closed"):
        ReadResult("in.csv", '猫,cat\n狗,"the dog, which\nbar')


@pytest.mark.parametrize("name", FILES)
@given(st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
def test_any_damage_gives_pairs_or_a_message_that_names_the_file(name, where, lost, added):
    offset = int(where * len(data := FILES[name]))
    try:
        pairs = ReadResult(name, data[:offset] + added + data[offset + lost :]).pairs
    except PhrasemillError as error:
        pairs = [(name in str(error) and "named", "the file")]
    assert all(side and side.encode() and "\n" not in side for pair in pairs for side in pair)


def test_no_damage_to_a_parquet_files_metadata_aborts_the_process():
    data, causes = FILES["flat.parquet"], set()
    for offset in range(len(data) - 8 - int.from_bytes(data[-8:-4], "little"), len(data)):
        try:
            ReadResult("in.parquet", data[:offset] + bytes([data[offset] ^ 2]) + data[offset + 1 :])
        except PhrasemillError as error:
            causes.add(str(error))
    assert any("histogram size mismatch" in cause for cause in causes)


def test_nothing_outside_the_file_is_read(tmp_path):
    secret = tmp_path / save("secret", "<!ENTITY x 'leaked'>")
    for declarations in (f'<!ENTITY x SYSTEM "{secret}">', f'<!ENTITY % d SYSTEM "{secret}">%d;'):
        with pytest.raises(PhrasemillError, match=r"line \d: entity x"):
            ReadResult("in", with_entities(declarations, "&x;"))
    with_dtd = tmx([("猫", "&x;")], text=str).replace(
        "<tmx", f'<!DOCTYPE tmx SYSTEM "{secret}"><tmx'
    )
    with pytest.raises(PhrasemillError, match="entity x is not declared"):
        ReadResult("in", with_dtd)


def test_a_plain_entity_is_expanded():
    assert ReadResult("in", with_entities('<!ENTITY x "R&amp;D">', "&x;!")).pairs == [
        ("猫", "R&D!")
    ]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_entities('<!ENTITY a "ha"><!ENTITY b "&a;&a;">', "&b;"), "entity b is past"),
        (lambda: with_entities(f'<!ENTITY a "{"a" * 300}">', "&a;"), "entity a is past"),
        (lambda: with_entities(f'<!ENTITY a "{"a" * 250}">', "&a;" * 10**5), "twice as large"),
        (lambda: tmx([("猫", "<hi>" * 10**5)], text=str), "nested over 200"),
        (lambda: tmx([("猫", "a" * (17 << 20))]), "over 16 MB"),
        (lambda: tmx(ZH).replace("<body>", f"<!--{'a' * (17 << 20)}--><body>"), "over 16 MB"),
        (lambda: gzip.compress(b"a\tb\n" * (9 << 20)), "over 300 times"),
        (lambda: zipped({"a": b"a\tb\n" * (9 << 20)}), "over 300 times"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(FILES["in.gz"]))), "over 3 times"),
        (lambda: zipped({"a": zipped({"b": FILES["in.zip"]})}), "archive inside others"),
    ],
)
def test_a_limit_is_named(make, message):
    with pytest.raises(PhrasemillError, match=message):
        ReadResult("in", make())


def test_a_workbook_loads_no_other_file_either():
    with zipfile.ZipFile(io.BytesIO(xlsx(ZH))) as workbook:
        parts = {name: workbook.read(name) for name in workbook.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    dtd = b"<!DOCTYPE a [<!ENTITY a SYSTEM 'secret'>]>"
    parts[sheet] = parts[sheet].replace(b"<worksheet", dtd + b"<worksheet")
    with pytest.raises(PhrasemillError, match="sheet1.xml, line .*: entity a names another file"):
        ReadResult("in", zipped(parts))


def test_an_embedded_original_is_not_held():
    save("in", tmx(ZH).replace("<body>", f"<skeleton>{'QUJD' * 10**7}</skeleton><body>"))
    tracemalloc.start()
    (source,) = open_inputs(["in"], ReadOptions(LanguagePair("zh", "en")))
    count, peak = len(list(source.read())), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, peak < 20_000_000) == (3, True)
