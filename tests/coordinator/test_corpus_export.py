"""Tests of getting pairs back as they were given, with their codes, ids and metadata."""

import gzip
from pathlib import Path
from xml.etree import ElementTree

import pytest

from phrasemill.formats.pairs import Pair
from phrasemill.formats.writers.tmx import unit_as_given
from phrasemill.languages import LanguagePair
from tests.corpora import write
from tests.formats.samples import ReadResult, po, save, xliff, xliff2
from tests.processes import phrasemill

CODES = ("en", "fr")
UNIT = """<tu tuid="a&amp;1" creationid="t-9" usagecount="3"><note>Short!</note>
<prop type="x-domain">tea</prop>
<tuv xml:lang="EN-GB" changeid="t-2"><prop type="x-k">v</prop><seg>Add
<bpt i="1" x="1">&lt;i></bpt>two<ept i="1">&lt;/i></ept>  <ph x="2">%s</ph> cups?</seg></tuv>
<tuv xml:lang="fr"><seg>Ajouter <hi type="i">deux</hi> <ph x="2">%s</ph> tasses&#8239;?</seg></tuv>
</tu>"""
MEMORY = f'<tmx version="1.4"><header srclang="en-GB"/><body>{UNIT}</body></tmx>'
ADDED = ("x-score", "x-corpus", "x-file", "x-line", "x-has-markup")


def describe(unit):
    """Return all that a unit has, but for its indentation and what an export adds."""
    kept = [child for child in unit if child.get("type") not in ADDED]
    return unit.attrib, [ElementTree.tostring(child, "unicode").strip() for child in kept]


def exported(*flags):
    phrasemill("export", "--format", "corpus", "--all", "-o", "out.tmx", *flags)
    return ElementTree.parse("out.tmx").findall("body/tu")


def segments(unit):
    return [ElementTree.tostring(seg, "unicode")[5:-6] for seg in unit.iter("seg")]


def test_a_unit_comes_back_as_it_was_through_rejection_rebuilds_and_a_second_workspace():
    attributes, children = describe(ElementTree.fromstring(UNIT))
    files = save("in.tmx", MEMORY), write("more.tsv", [("tea", "thé")])
    phrasemill("run", files[0], "--pair", "en-fr")
    phrasemill("run", files[1])
    assert describe(exported()[0]) == (attributes, children)
    text = phrasemill("export", "--format", "corpus", "--all").stdout
    assert text.startswith("Add two  %s cups?\tAjouter deux %s tasses\u202f?\n")
    phrasemill("rebuild", "--max-tokens", 2)
    assert len(exported()) == 1
    phrasemill("rebuild", "--max-tokens", 9, "--pair", "fr-en")
    assert describe(exported()[0]) == (attributes, [*children[:2], children[3], children[2]])
    phrasemill("run", "out.tmx", "--pair", "en-fr", "-w", "second")
    again = exported("-w", "second")[0]
    assert describe(again) == (attributes, children)
    assert len(again.findall("prop[@type='x-score']")) == 1


def test_every_kind_of_file_keeps_its_text_and_what_described_it():
    message = "{n, plural, one {A _cup} other {# _cups}}", "{n, plural, one {_Un} other {_Des}}"
    catalog = po([message], CODES).replace('msgid ""\n"{n', '#. Hot\nmsgctxt "bar"\nmsgid ""\n"{n')
    job = xliff(
        [('<g id="7">Tea</g><x id="8" ctype="lb"/>', '<x id="8"/><g id="7">Thé</g>')],
        CODES,
        text=str,
    )
    data = '<unit id="k"><originalData><data id="d">[b]</data></originalData>'
    job2 = xliff2(
        [('<sc id="1" dataRef="d"/>Milk', 'La<ph id="2" equiv="i"/>t')], CODES, text=str
    ).replace("<unit>", data)
    files = [save("a.po", catalog), save("b.xlf", job), save("c.xlf", job2)]
    files += [write("d.tsv", [("<b>Salt</b> &amp;\u00a0x ", "Sel\u2028fin")])]
    files += [
        save("en.json", '{\n"x": 1,\n"k": "<b>Jam</b>"}'),
        save("fr.json", '{\n"k": "Gelée"}'),
    ]
    phrasemill("run", *files, "--pair", "en-fr")

    keyed, entry, first, second, line = exported()
    assert (keyed.get("tuid"), segments(keyed)[0]) == ("k", "&lt;b&gt;Jam&lt;/b&gt;")
    assert tuple(segments(entry)) == message
    assert (entry.findtext("note"), entry.findtext("prop[@type='x-context']")) == ("Hot", "bar")
    assert (first.get("tuid"), *segments(first)) == (
        "u",
        '<bpt i="1" x="1" />Tea<ept i="1" /><ph type="lb" x="2" />',
        '<ph x="2" /><bpt i="1" x="1" />Thé<ept i="1" />',
    )
    assert (second.get("tuid"), segments(second)[0]) == ("k", '<it x="1" pos="begin">[b]</it>Milk')
    assert [seg.text for seg in line.iter("seg")] == ["<b>Salt</b> &amp;\u00a0x ", "Sel\u2028fin"]
    understood = phrasemill("read", *files, "--pair", "en-fr").stdout
    assert phrasemill("read", "out.tmx").stdout == understood

    phrasemill("export", "--parallel", "--all", "-o", "both.gz")
    sources, targets = (gzip.decompress(Path(f"both.{c}.gz").read_bytes()).decode() for c in CODES)
    assert sources.splitlines() == [
        "<b>Jam</b>",
        message[0],
        "Tea",
        "Milk",
        "<b>Salt</b> &amp;\u00a0x",
    ]
    assert targets.splitlines() == ["Gelée", message[1], "Thé", "Lait", "Sel fin"]

    links = phrasemill("export", "--format", "links", "--origins").stdout.splitlines()
    origins = [line.split("\t")[3:] for line in links]
    assert (origins[0], origins[-1]) == (["en.json", "3"], ["d.tsv", "1"])
    assert [line.rsplit("\t", 2)[0] for line in links] == phrasemill(
        "export", "--format", "links"
    ).stdout.splitlines()


@pytest.mark.parametrize(
    ("flags", "error"),
    [
        (["--parallel"], "Give their stem"),
        (["--parallel", "-o", "x", "--format", "moses"], "only --format corpus"),
        (["--origins"], "Add --format links"),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, error):
    phrasemill("run", write("a.tsv", [("tea", "thé")]), "--pair", "en-fr")
    assert error in phrasemill("export", *flags, code=2).stderr


@pytest.mark.parametrize(
    "unit",
    [
        "<tu>",
        "<tu></tu>",
        '<!DOCTYPE a [<!ENTITY b "c">]><tu><tuv/><tuv/></tu>',
        "</body>",
        f"<tu>{'<a>' * 999}{'</a>' * 999}<tuv/><tuv/></tu>",
    ],
)
def test_a_unit_that_a_client_damaged_gives_its_text_alone(unit):
    text = unit_as_given(Pair(1, "tea", "thé", unit=unit), [], LanguagePair(*CODES))
    assert segments(ElementTree.fromstring(text)) == ["tea", "thé"]


def test_a_pair_is_read_even_if_its_codes_are_too_long_to_keep():
    text = MEMORY.replace("%s", "x" * 600_000)
    assert ReadResult("in", text, "en-fr").pairs == [("Add two cups?", "Ajouter deux tasses ?")]
    phrasemill("run", "in", "--pair", "en-fr")
    assert "over 1 MB" in exported()[0].findtext("note")
