"""Checks that every format gives the same pairs, however it was saved."""

import bz2
import gzip
import lzma
import unicodedata

import pytest

from benchmarks.expanding_inputs import zipped
from phrasemill.errors import PhrasemillError
from phrasemill.formats.file_types import InputFormat
from tests.formats.samples import (
    FORMATS,
    TEXT_FORMATS,
    ZH,
    ReadResult,
    as_bytes,
    delimited,
    save,
    xlsx,
)

FRENCH = [("Déjà vu, à côté", "Seen before"), ("L’été coûte 5 €", "Summer costs €5")]
LEGACY = [
    ("gb18030", "zh", ZH),
    ("big5", "zh", [("請儲存檔案", "Save the file"), ("謝謝您", "Thank you")]),
    ("shift_jis", "ja", [("ファイルを表示", "Show the file"), ("ありがとう", "Thank you")]),
    ("cp949", "ko", [("파일을 저장", "Save the file"), ("감사합니다", "Thank you")]),
    ("cp1252", "fr", FRENCH),
    ("cp1252", "de", [("Größe", "Size"), ("Datei", "File")]),
    ("cp1250", "cs", [("Uložit soubor", "Save the file"), ("Děkuji", "Thank you")]),
    ("cp1251", "ru", [("Сохранить файл", "Save the file"), ("Спасибо", "Thank you")]),
    ("koi8_r", "ru", [("Сохранить файл", "Save the file"), ("Спасибо", "Thank you")]),
    ("cp1251", "be", [("Захаваць файл", "Save the file"), ("Памылка", "Error")]),
    ("cp1253", "el", [("Αποθήκευση", "Save"), ("Ευχαριστώ", "Thank you")]),
    ("cp1254", "tr", [("Dosyayı kaydet", "Save the file"), ("Teşekkürler", "Thanks")]),
    ("cp1255", "he", [("שמור קובץ", "Save the file"), ("תודה", "Thanks")]),
    ("cp1256", "ar", [("حفظ الملف", "Save the file"), ("شكرا", "Thanks")]),
    ("cp1257", "lt", [("Įrašyti failą", "Save the file"), ("Ačiū", "Thanks")]),
    ("cp874", "th", [("บันทึกไฟล์", "Save the file"), ("ขอบคุณ", "Thanks")]),
]


@pytest.mark.parametrize("name", TEXT_FORMATS)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_with_any_line_end(name, ending):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"):
        for declared in ("UTF-8", "UTF-16"):
            text = TEXT_FORMATS[name](ZH, ("zh", "en"), declared).replace("\n", ending)
            assert ReadResult(name, text.encode(encoding)).pairs == ZH


@pytest.mark.parametrize("name", TEXT_FORMATS)
@pytest.mark.parametrize(("encoding", "language", "rows"), LEGACY, ids=lambda x: str(x)[:9])
def test_a_legacy_encoding_whatever_is_declared(name, encoding, language, rows):
    for saved, declared in ((encoding, encoding), (encoding, "UTF-8"), ("utf-8", encoding)):
        text = TEXT_FORMATS[name](rows, (language, "en"), declared)
        assert ReadResult(name, text.encode(saved), f"{language}-en").pairs == rows


def test_a_guess_is_announced_and_can_be_overruled():
    assert "read as gb18030" in ReadResult("in", delimited(ZH).encode("gb18030")).notes
    assert ReadResult("in", b"caf\xe9\tcoffee\n", "fr-en", encoding="cp437").pairs == [
        ("cafΘ", "coffee")
    ]


def test_bytes_that_no_encoding_explains_are_refused():
    with pytest.raises(PhrasemillError, match=r"in, line 1: the file is not utf-8.*--encoding"):
        ReadResult("in", b"\x81\x8d\x90\x9d\x81\tone\n\x8f\xff\x81\ttwo\n")


@pytest.mark.parametrize("lines", [1, 3, 40])
@pytest.mark.parametrize(
    ("pair", "encoding", "text"),
    [
        ("en-es", "cp1252", "La información más práctica está aquí, en el país"),
        ("en-hu", "cp1250", "A kávéház már bezárt, és én hazamegyek"),
        ("en-fr", "cp1252", "Le député a été élu à Montréal"),
    ],
)
def test_accents_are_not_taken_for_another_alphabet(pair, encoding, text, lines):
    read = ReadResult("in", f"It is here\t{text}\n".encode(encoding) * lines, pair)
    assert read.pairs == [("It is here", text)] * lines


def test_the_first_accent_may_come_late():
    text = "oui\tyes\n" * 20_000 + "été\tsummer\n"
    assert ReadResult("in", text.encode("cp1252"), "fr-en").pairs[-1] == ("été", "summer")


@pytest.mark.parametrize("name", FORMATS)
def test_compressed_renamed_or_decomposed(name):
    data = as_bytes(FORMATS[name](ZH))
    save(f"folder/deep/{name}", data)
    for other, content in {
        name.upper(): data,
        "no-extension": data,
        "misnamed.txt": data,
        f"{name}.GZ": gzip.compress(data),
        f"{name}.bz2": bz2.compress(data),
        f"{name}.xz": lzma.compress(data),
        "all.ZIP": zipped({name: data, "README": "a\tb", f"__MACOSX/._{name}": b"\0" * 9}),
        "folder": None,
    }.items():
        assert ReadResult(other, content).pairs == ZH, other
    decomposed = [tuple(unicodedata.normalize("NFD", side) for side in row) for row in FRENCH]
    assert ReadResult(name, FORMATS[name](decomposed, ("fr", "en")), "fr-en").pairs == FRENCH
    assert ReadResult(name, data, "en-zh").pairs == [row[::-1] for row in ZH]


LAYOUTS = {
    "no header": ZH,
    "reversed": [row[::-1] for row in ZH],
    "title": [("Glossary, 2024",), ("Client:", "Acme"), (), ("Chinese", "English"), *ZH],
    "empty rows": [(), ("zh", "en"), ("", ""), ZH[0], (), *ZH[1:], ("", "")],
    "empty columns": [("", "", *row, "") for row in [("zh", "en"), *ZH]],
    "extra columns": [("ID", "English", "Note", "简体中文"), *((7, b, "ok", a) for a, b in ZH)],
    "keys": [(f"menu.item_{k}", "done", b, a, 0.5) for k, (a, b) in enumerate(ZH)],
    "roles": [("Key", "Source Text", "Target Text"), *(("k", *row) for row in ZH)],
    "both": [("Target (en-US)", "Source (zh-CN)"), *(row[::-1] for row in ZH)],
    "names": [("Chinese (Simplified)", "English (United States)"), *ZH],
    "fields": [("text_zh", "text_en"), *ZH],
    "one language": [("Original", "English"), *ZH],
    "three languages": [("de", "EN", "zh_CN"), *(("Hallo", b, a) for a, b in ZH)],
    "joined": [("zh", "en"), ZH[0], ("zh", "en"), *ZH[1:]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_as_people_lay_it_out(layout):
    rows = LAYOUTS[layout]
    files = [("in.csv", delimited(rows, separator)) for separator in ",;\t"]
    files += [("in.txt", delimited(rows, separator)) for separator in ";\t"] + [
        ("in.xlsx", xlsx(rows))
    ]
    for name, content in files:
        result = ReadResult(name, content)
        assert (result.pairs, result.rejects) == (ZH, []), content


def test_the_format_can_be_named():
    text = "one, two\nthree, four\n"
    with pytest.raises(PhrasemillError, match="no usable pair"):
        ReadResult("in", text, "en-fr")
    assert ReadResult("in", pair="en-fr", format=InputFormat.CSV).pairs[0] == ("one", "two")
