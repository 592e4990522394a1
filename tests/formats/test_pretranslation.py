"""Tests of filling an XLIFF or PO file's empty targets."""

import re
from pathlib import Path

import polib
import pytest
from translate.storage import xliff as toolkit

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization import xliff
from phrasemill.formats.pretranslation.document import Document, bilingual_format
from phrasemill.formats.pretranslation.empty_targets import Draft

MARKS = (
    ' state="needs-review-translation" state-qualifier="fuzzy-match" '
    'xmlns:phrasemill="urn:phrasemill:xliff" phrasemill:match-quality="85"'
)
HEADER = 'msgid ""\nmsgstr "Language: de\\nContent-Type: text/plain; charset={}\\n"\n\n'


def upper_case(text):
    return re.sub(r"<[^>]*>|([^<]+)", lambda part: part[0].upper() if part[1] else part[0], text)


def fill(data, translate=upper_case, notes=None):
    Path("in").write_bytes(data if isinstance(data, bytes) else data.encode())
    document = Document(file := TextFile("in"), bilingual_format(file))
    drafts = {text: Draft(translate(text), "repaired", 85) for text in document.sources}
    filled, _ = document.filled(drafts, notes.append if notes is not None else pytest.fail)
    Path("out").write_bytes(filled)
    return filled if isinstance(data, bytes) else filled.decode()


def version_1(units):
    return (
        '<?xml version="1.0"?>\n<!-- <trans-unit><source>a</source></trans-unit> -->\n'
        "<xliff version='1.2' xmlns='urn:oasis:names:tc:xliff:document:1.2' xmlns:sdl='s'>"
        f'<file source-language="en" target-language="de"><body>{units}</body></file></xliff>\n'
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<source>a</source><target/>", f"<source>a</source><target{MARKS}>A</target>"),
        ("<source>a</source><target> </target >", f"<source>a</source><target{MARKS}>A</target >"),
        (
            "\r\n  <source>a</source>\r\n",
            f"\r\n  <source>a</source>\r\n  <target{MARKS}>A</target>\r\n",
        ),
        (
            "<source>a &amp; <![CDATA[b]]>&#233;</source><target x='>' state='new' />",
            "<source>a &amp; <![CDATA[b]]>&#233;</source><target x='>'"
            f"{MARKS} >A &amp; BÉ</target>",
        ),
        (
            '<source>a <g id="1">b<x id="2"/></g> <ph id="3">&lt;i&gt;</ph></source>',
            '<source>a <g id="1">b<x id="2"/></g> <ph id="3">&lt;i&gt;</ph></source>'
            f'<target{MARKS}>A <g id="1">B<x id="2"/></g> <ph id="3">&lt;i&gt;</ph></target>',
        ),
        (
            '<source>a. b</source><seg-source><mrk mtype="seg" mid="1">a.</mrk> '
            '<mrk mtype="seg" mid="2">b</mrk></seg-source>',
            '<source>a. b</source><seg-source><mrk mtype="seg" mid="1">a.</mrk> '
            f'<mrk mtype="seg" mid="2">b</mrk></seg-source><target{MARKS}>'
            '<mrk mtype="seg" mid="1">A.</mrk> <mrk mtype="seg" mid="2">B</mrk></target>',
        ),
        (
            '<source>a</source><seg-source><mrk mtype="seg" mid="1">a</mrk></seg-source><target>'
            '<mrk mtype="seg" mid="1"/></target><sdl:seg-defs><sdl:seg id="1"/></sdl:seg-defs>',
            '<source>a</source><seg-source><mrk mtype="seg" mid="1">a</mrk></seg-source><target>'
            '<mrk mtype="seg" mid="1">A</mrk></target><sdl:seg-defs>'
            '<sdl:seg id="1" conf="Draft" origin="tm" percent="85"/></sdl:seg-defs>',
        ),
    ],
)
def test_an_empty_target_is_filled_and_is_no_pair_until_it_is_reviewed(before, after):
    units = '<trans-unit id="1">{}</trans-unit>'
    assert fill(version_1(units.format(before))) == version_1(units.format(after))
    assert all(unit.skip_reason for unit in xliff.read_units(TextFile("out")))
    assert toolkit.xlifffile.parsefile("out").units[0].target.startswith("A")


def test_what_is_translated_locked_or_without_words_stays():
    text = version_1(
        '<trans-unit id="1"><source>a</source><target>b</target></trans-unit>'
        '<group translate="no"><trans-unit id="2"><source>a</source></trans-unit></group>'
        '<trans-unit id="3"><source>a</source><target state="final"/></trans-unit>'
        '<trans-unit id="4"><source><x id="1"/> </source>'
        "<alt-trans><target/></alt-trans></trans-unit>"
    )
    assert fill(text) == text


def test_xliff_2_has_the_mark_on_its_segment():
    text = (
        '<xliff version="2.0" srcLang="en" trgLang="de"><file id="f"><unit id="1"><segment{}>'
        '<source><pc id="1">a</pc> <sc id="2"/>b<ec startRef="2"/></source>{}</segment>'
        "<ignorable><source>c</source></ignorable></unit></file></xliff>"
    )
    target = '<target><pc id="1">A</pc> <sc id="2"/>B<ec startRef="2"/></target>'
    marks = ' state="initial" subState="phrasemill:needs-review-85"'
    assert fill(text.format("", "")) == text.format(marks, target)
    assert all(unit.skip_reason for unit in xliff.read_units(TextFile("out")))


def test_a_translation_that_spoils_the_codes_is_left_out():
    text, notes = (
        version_1('\n<trans-unit id="1"><source><g id="1">a</g></source></trans-unit>'),
        [],
    )
    assert fill(text, lambda source: "b", notes) == text
    assert notes == ["Left empty in, line 4: its inline codes would be lost."]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "iso-8859-1"])
def test_the_encoding_stays(encoding):
    text = version_1('<trans-unit id="1"><source>é</source>{}</trans-unit>')
    text = text.replace('"1.0"', f'"1.0" encoding="{encoding.removesuffix("-sig")}"')
    target = f"<target{MARKS}>{'É&#8364;' if encoding.startswith('iso') else 'É€'}</target>"
    filled = fill(text.format("").encode(encoding), lambda source: "É€")
    assert filled == text.format(target).encode(encoding)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_catalogs_empty_messages_are_filled_and_fuzzy(line_end):
    entries = [
        ('msgid "a"\nmsgstr ""', '# phrasemill: 85% match\n#, fuzzy\nmsgid "a"\nmsgstr "A"'),
        (
            '# note\n#: a.c:1\n#, c-format\nmsgctxt "x"\nmsgid ""\n"say \\"b\\"\\n"\nmsgstr ""\n""',
            '# note\n# phrasemill: 85% match\n#: a.c:1\n#, fuzzy, c-format\nmsgctxt "x"\nmsgid ""\n'
            '"say \\"b\\"\\n"\nmsgstr "SAY \\"B\\"\\n"',
        ),
        ('#, fuzzy\n#~ msgid "c"\n#~ msgstr ""',) * 2,
        (
            '#| msgid "e"\nmsgid "d"\nmsgid_plural "ds"\nmsgstr[0] ""\nmsgstr[1] ""',
            '# phrasemill: 85% match\n#, fuzzy\n#| msgid "e"\nmsgid "d"\nmsgid_plural "ds"\n'
            'msgstr[0] "D"\nmsgstr[1] "DS"',
        ),
        ('msgid "f"\nmsgstr ""\n"g"',) * 2,
        ('msgid "translator-credits"\nmsgstr ""',) * 2,
    ]
    before, after = (
        HEADER.format("UTF-8") + "\n\n".join(side) for side in zip(*entries, strict=True)
    )
    assert fill(before.replace("\n", line_end)) == after.replace("\n", line_end)
    assert [entry.msgid for entry in polib.pofile("out").translated_entries()] == ["f"]


def test_a_catalog_whose_charset_lacks_a_letter_keeps_that_message_empty():
    text, notes = HEADER.format("ISO-8859-1") + 'msgid "é"\nmsgstr ""\n', []
    assert fill(text.encode("latin-1"), lambda source: "火", notes) == text.encode("latin-1")
    assert "lacks some of its letters" in notes[0]


def test_damaged_and_other_documents_are_refused():
    with pytest.raises(PhrasemillError, match="in, line 3: the XML is damaged"):
        fill(version_1("<trans-unit><source>a</trans-unit>"))
    with pytest.raises(UsageError, match="is a tmx file"):
        fill('<?xml version="1.0"?><tmx><body/></tmx>')
    Path("text").write_text("<b>Bold</b> text\n")
    assert bilingual_format(TextFile("text")) is None


@pytest.mark.parametrize(
    "source",
    [
        "a<br/>b",
        "<p>a</p><p>b</p>",
        'a<x id="1" ctype="x-html-br"/>b',
        'a<bpt id="1">&lt;li&gt;</bpt>b<ept id="1">&lt;/li&gt;</ept>',
    ],
)
def test_a_code_that_separates_words_reaches_the_translator_as_a_break(source):
    def between_breaks(text):
        assert re.fullmatch(r"(<br [^>]*>)*a(<br [^>]*>)+b(<br [^>]*>)*", text)
        return text

    filled = fill(version_1(f"<trans-unit><source>{source}</source></trans-unit>"), between_breaks)
    assert f">{source}</target>" in filled
