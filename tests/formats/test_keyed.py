"""Tests of reading files that have one language each, and whose messages are paired by key."""

import json
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.expanding_inputs import zipped
from phrasemill.errors import PhrasemillError
from tests.formats.samples import ReadResult, declared, save, xml
from tests.processes import phrasemill

EN = {"save": "Save it", "open": 'Open "it"', "new": "New"}
FR = {"old": "Vieux", "open": "L'ouvrir", "save": "Gardé"}
PAIRS = [("Save it", "Gardé"), ('Open "it"', "L'ouvrir")]


def android(messages):
    texts = {k: escape(t).replace("'", "\\'").replace('"', '\\"') for k, t in messages.items()}
    strings = "".join(f'<string name="{key}">{text}</string>\n' for key, text in texts.items())
    return f"<resources>\n{strings}</resources>"


def resx(messages):
    data = (f'<data name="{k}"><value>{escape(t)}</value></data>\n' for k, t in messages.items())
    other = '<data name="Size" type="System.Drawing.Size"><value>1, 2</value></data>'
    return xml(f'<root><resheader name="version"/>{"".join(data)}{other}</root>', "utf-8")


def strings(messages):
    lines = (f'/* A; "b" */\n"{k}" = {json.dumps(text)};\n' for k, text in messages.items())
    return "".join(lines).encode("utf-16")


def properties(messages):
    return "".join(f"# a=b\n{k} = {text}\n" for k, text in messages.items()).encode("latin-1")


def nested(messages):
    return json.dumps({"menu": {"file": messages}}, indent=2)


def arb(messages):
    notes = {f"@{key}": {"description": "A button"} for key in messages}
    return json.dumps(messages | notes, indent=2)


def extension(messages):
    return json.dumps({k: {"message": text, "description": "x"} for k, text in messages.items()})


LAYOUTS = [
    (android, "res/values/strings.xml", "res/values-{}/strings.xml"),
    (resx, "Form.resx", "Form.{}.resx"),
    (strings, "Base.lproj/Main.strings", "{}.lproj/Main.strings"),
    (properties, "messages.properties", "messages_{}.properties"),
    (json.dumps, "en.json", "{}.json"),
    (nested, "en/common.json", "{}/common.json"),
    (arb, "app_en.arb", "app_{}.arb"),
    (extension, "_locales/en/messages.json", "_locales/{}/messages.json"),
]


@pytest.mark.parametrize(("make", "original", "translation"), LAYOUTS)
def test_messages_are_paired_by_key(make, original, translation):
    files = {original: make(EN), translation.format("fr"): make(FR)}
    names = [save(f"app/{name}", content) for name, content in files.items()]
    assert declared("app") == "en-fr"
    result = phrasemill("read", *reversed(names), "--pair", "en-fr")
    assert result.stdout == "".join(f"{source}\t{target}\n" for source, target in PAIRS)
    assert "skipped 1 untranslated, 1 with no source" in result.stderr

    files |= {translation.format("es"): make({"save": "Guardar"}), "package.json": '{\n"a": 1}'}
    assert ReadResult("app.zip", zipped(files), "en-fr").pairs == PAIRS
    assert ReadResult("app.zip", pair="es-fr").pairs == [("Guardar", "Gardé")]
    with pytest.raises(PhrasemillError, match="have no it: their names say"):
        ReadResult("app.zip", pair="en-it")
    with pytest.raises(PhrasemillError, match="one language. Give the other language's file"):
        ReadResult(names[0], pair="en-fr")


def read_both(extension, text):
    """Return the sources that are read from a file, with itself as its translation."""
    for code in ("en", "fr"):
        save(f"{extension}/{code}.{extension}", text)
    return [source for source, _ in ReadResult(extension, pair="en-fr").pairs]


def test_a_default_file_outranks_a_region_that_overrides_part_of_it():
    for folder, messages in {"": EN, "-en-rGB": {"new": "x"}, "-en-rAU": {}, "-fr": FR}.items():
        save(f"res/values{folder}/strings.xml", android(messages))
    assert (
        ReadResult("res", pair="en-fr").pairs == ReadResult("res", pair="en-US:fr").pairs == PAIRS
    )
    assert "res/values/strings.xml is taken for it" in ReadResult("res", pair="fr-it").notes


def android_array(items):
    elements = "".join(f"<item>{item}</item>" for item in items)
    return f"<resources><string-array name='a'>{elements}</string-array></resources>"


@pytest.mark.parametrize(
    ("extension", "make"), [("xml", android_array), ("json", lambda items: nested({"a": items}))]
)
def test_arrays_of_different_lengths_are_not_paired(extension, make):
    save(f"app/en.{extension}", make(["Red", "Green", "Blue"]))
    save(f"app/fr.{extension}", make(["Rouge", "Bleu"]))
    with pytest.raises(PhrasemillError, match="2 in arrays of different lengths"):
        ReadResult("app", pair="en-fr")


def test_the_syntax_of_properties():
    text = "! no\\\na:one \\\n   line\r\nb\\ c two\\u00e9\\tx\\\\\n"
    text += "d\u00a0= It''s {0}\ne=\\uD83D\\uDC31 \\"
    assert read_both("properties", text) == ["one line", "twoé x\\", "It's {0}", "🐱"]


def test_the_syntax_of_android():
    text = r"""<resources xmlns:xliff="x">
    <string name="a">"Say  \"hi\"\nto <b>all</b> <xliff:g id="n">%1$d</xliff:g>"</string>
    <string name="b"><![CDATA[<a href="x">Go</a>]]></string>
    <string name="c" translatable="false">Brand</string><string name="d">@string/a</string>
    <string-array name="e"><item>Red</item><item>Blue</item></string-array>
    <plurals name="f"><item quantity="one">A hen</item><item quantity="other">Hens</item></plurals>
    </resources>"""
    assert read_both("xml", text) == ['Say "hi" to all %1$d', "Go", "Red", "Blue", "A hen", "Hens"]


def test_a_string_catalog_has_a_state_for_each_language():
    def unit(value, state="translated"):
        return {"stringUnit": {"state": state, "value": value}}

    def plural(**forms):
        return {"variations": {"plural": {name: unit(text) for name, text in forms.items()}}}

    by_key = {
        "Tea": {"fr": unit("Thé"), "es": unit("Té", "needs_review")},
        "%lld hens": {
            "en": plural(one="A hen", other="Hens"),
            "fr": plural(other="Poules", one="Une poule"),
            "es": unit("Gallinas"),
        },
        "%lld dogs": {"fr": plural(one="Un chien", other="%lld chiens")},
    }
    birds = {"formatSpecifier": "lld", **plural(one="un oiseau", other="%arg oiseaux")}
    by_key["Saw %lld birds"] = {"fr": unit("Vu %#@n@") | {"substitutions": {"n": birds}}}
    entries = {key: {"localizations": value} for key, value in by_key.items()}
    entries["menu.title"] = {"extractionState": "manual", "localizations": {"fr": unit("Carte")}}
    save("in", json.dumps({"sourceLanguage": "en", "strings": entries}))
    assert ReadResult("in", pair="en-fr").pairs == [
        ("Tea", "Thé"),
        ("A hen", "Une poule"),
        ("Hens", "Poules"),
        ("%lld dogs", "%lld chiens"),
        ("Saw %lld birds", "Vu %lld oiseaux"),
    ]
    assert ReadResult("in", pair="en-es").pairs == [("Hens", "Gallinas")]
    assert ReadResult("in", pair="fr-es", unconfirmed=True).pairs[0] == ("Thé", "Té")


@pytest.mark.parametrize(
    ("extension", "text", "error"),
    [
        ("json", '{\n"a": "b",\n"c" "d"}', "line 3: the JSON is damaged"),
        ("json", '{\n"a": "b', "line 2: the file is cut short"),
        ("json", '{\n"a":' + "[" * 9000, "line 2: the JSON is nested over 50 deep"),
        ("json", '// Note\n{"a": "b"}', "line 1: the JSON is damaged"),
        ("strings", '"a" = "b";\n\n"c" = "d"\n', "line 3: this is not of the form"),
    ],
)
def test_a_damaged_file_is_refused_at_its_line(extension, text, error):
    with pytest.raises(PhrasemillError, match=error):
        read_both(extension, text)


def test_too_many_messages_are_refused(monkeypatch):
    monkeypatch.setattr("phrasemill.formats.keyed.pairing.MAX_MESSAGES", 2)
    with pytest.raises(PhrasemillError, match="Split it, or export it as XLIFF"):
        read_both("properties", "a=1\nb=2\nc=3\n")


@given(
    st.sampled_from(["json", "strings", "properties", "xcstrings"]),
    st.lists(st.sampled_from([*'{}[]":,=;\\\n ', '"a"', '"a":', "/*", "*/", "\\ud800", "1e999"])),
)
def test_any_text_gives_pairs_or_a_clear_error(extension, parts):
    try:
        assert all(read_both(extension, '{\n"k":"v",' * (extension == "json") + "".join(parts)))
    except PhrasemillError as error:
        assert f"en.{extension}" in str(error) or f"fr.{extension}" in str(error)  # noqa: PT017


def test_keys_that_are_language_codes_do_not_make_a_record():
    assert read_both("json", '{"or": "Or", "to": "To", "en": "English"}') == ["Or", "To", "English"]
    assert ReadResult("one.json", '{"en": "tea", "fr": "thé"}', "en-fr").pairs == [("tea", "thé")]
