"""Tests of reading the catalogs of gettext, as text and compiled, and those of Qt."""

import shutil
import struct
import subprocess
from pathlib import Path

import polib
import pytest

from phrasemill.errors import PhrasemillError
from tests.formats.samples import ReadResult, declared, mo, po, qt, save

ROWS = [("a cat", "un chat"), ("tea", "thé")]
FORMS = "".join(f'msgstr[{k}] "form {k}"\n' for k in range(6))
PLURAL = f'msgid "a hen"\nmsgid_plural "hens"\n{FORMS}'


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("language", "rule", "form"),
    [
        ("fr", "nplurals=2; plural=n > 1;", 0),
        ("lv", "nplurals=3; plural=(n%10==0 ? 0 : n%10==1 && n%100!=11 ? 1 : 2);", 1),
        ("sl", "nplurals=4; plural=(n%100==1 ? 3 : 0);", 3),
        ("ar", "", 1),
        ("fr", "nplurals=INTEGER; plural=EXPRESSION;", 0),
        ("fr", "nplurals=2; plural=n/0;", 0),
        ("fr", "nplurals=2; plural=n+99;", 0),
    ],
)
def test_a_singular_goes_with_the_form_for_one(compiled, language, rule, form):
    text = f'msgid ""\nmsgstr "Language: {language}\\nPlural-Forms: {rule}\\n"\n\n{PLURAL}'
    content = polib.pofile(text).to_binary() if compiled else text
    assert ReadResult("in", content, f"en-{language}").pairs == [("a hen", f"form {form}")]


def test_a_line_may_have_several_strings_and_a_comment():
    text = 'domain "first"\nmsgid "a " "cat" msgstr "un " "chat" # "x"\ndomain "second"\n'
    assert ReadResult("in", text + 'msgid "tea" # hot\nmsgstr "thé"\n', "en-fr").pairs == ROWS


@pytest.mark.parametrize("order", "<>")
def test_a_compiled_catalog_has_either_byte_order_and_its_own_encoding(order):
    data = mo(ROWS, ("en", "fr"), "ISO-8859-1")
    words = struct.unpack_from("<19I", data)  # The header, and two tables of three strings.
    data = struct.pack(f"{order}19I", *words) + data[4 * 19 :]
    assert ReadResult("in", data, "en-fr").pairs == ROWS
    assert declared("in") == "en-fr"
    with pytest.raises(PhrasemillError, match="in is damaged or cut short"):
        ReadResult("in", data[:-5], "en-fr")


@pytest.mark.debian
def test_what_msgfmt_compiles_is_read_as_its_source_is():
    more = '\n#, c-format\nmsgctxt "x"\nmsgid "%<PRIu64> hens"\nmsgstr "%<PRIu64> poules"\n'
    save("in.po", po(ROWS, ("en", "fr")) + more)
    subprocess.run([shutil.which("msgfmt"), "in.po", "-o", "in.mo"], check=True)
    assert b"%<PRIu64>" not in Path("in.mo").read_bytes()
    compiled, source = (ReadResult(name, pair="en-fr").pairs for name in ("in.mo", "in.po"))
    assert compiled == source == [*ROWS, ("%<PRIu64> hens", "%<PRIu64> poules")]


def test_a_file_of_qt_linguist():
    more = """
    <message><source>&amp;Open</source><translation variants="yes">
      <lengthvariant>ا&amp;فتح</lengthvariant><lengthvariant>ف</lengthvariant></translation></message>
    <message numerus="yes"><source>%n hen(s)</source><translation>
      <numerusform>صفر</numerusform><numerusform>واحدة</numerusform></translation></message>
    <message><source>a</source><translation type="unfinished">ا</translation></message>
    <message><source>b</source><translation type="vanished">ب</translation></message>
    <message><source>c</source><translation type="unfinished"/></message></context>"""
    result = ReadResult("in", qt([], ("", "ar_EG")).replace("</context>", more), "en-ar")
    assert result.pairs == [("Open", "افتح"), ("%n hen(s)", "واحدة")]
    assert result.notes.startswith("skipped 1 unconfirmed, 1 obsolete, 1 untranslated")
    assert declared("in") == "en:ar-EG"
