"""Tests on the inputs that stand for the faults that users of other tools have reported."""

import pytest

from tests.processes import as_json, phrasemill
from tests.reference.data import REFERENCE

pytestmark = pytest.mark.reference

INPUTS = REFERENCE / "faults" / "inputs"


@pytest.mark.parametrize(
    ("names", "pair", "count", "last_target"),
    [
        ("deepl-glossary.csv", "en-de", 3, "Zug"),
        ("tatoeba-test.txt", "en-de", 3, "Der Zug ist abgefahren."),
        ("django-locale", "en-de", 1, "Datei öffnen"),
        ("mixed-en-us-gb.tmx", "en-de", 4, "Es regnet."),
        ("mixed-zh-cn-hans.tmx", "en-zh", 4, "我需要地图。"),
        ("flores-columns.jsonl", "en-ar", 2, "أحتاج إلى خريطة."),
        ("norwegian.tmx", "en-no", 2, "Jeg trenger et kart."),
        ("breaks.xlf", "en-de", 2, "Grüner Tee Schwarzer Tee"),
        ("breaks.tmx", "en-de", 2, "zehn Euro"),
        ("inline-characters.tmx", "en-fr", 3, "l'hôtel d’Anne"),
        ("emoji-references.tmx", "en-de", 3, "Ich brauche eine Karte."),
        ("draft.sdlxliff", "en-de", 1, "Die rote Tür."),
        ("stale.xlf", "en-de", 1, "Öffne die Tür."),
        ("trados-states.sdlxliff", "en-fr", 1, "Fermez la vanne."),
        ("memoq-states.mqxliff", "en-fr", 2, "ligne un ligne deux"),
        ("translate-no-1.xlf", "en-fr", 2, "une maison"),
        ("translate-no-2.xlf", "fr-en", 3, "Tom & Jerry-like"),
        ("arabic-plural.po", "en-ar", 1, "رسالة جديدة واحدة"),
        ("domain.po two-strings.po trailing-comment.po", "en-fr", 3, "une maison"),
        ("dct-style.tbx", "en-fr", 1, "courriel"),
        ("strict.xlsx", "en-fr", 2, "Date_x000A_x"),
        ("en.properties de.properties", "en-de", 2, "Datei öffnen"),
        ("en.json de.json", "en-de", 3, "Programm beenden"),
    ],
)
def test_what_is_read(names, pair, count, last_target):
    files = (INPUTS / name for name in names.split())
    lines = phrasemill("read", *files, "--pair", pair).stdout.splitlines()
    assert (len(lines), lines[-1].split("\t")[1]) == (count, last_target)


@pytest.mark.parametrize(
    ("name", "pair", "terms"),
    [
        ("cms-cdata.xlf", "en-de", {"key": "Schlüssel"}),
        ("gtk-menu.po", "en-de", {"File": "Datei", "Window": "Fenster"}),
        ("icu-plurals.xlf", "en-de", {"file": "Datei", "page": "Seite"}),
        ("german.tsv", "de-en", {"Maße": "dimensions", "Masse": "mass"}),
        ("hebrew.tsv", "he-en", {'דו"ח': "report", 'מנכ"ל': "director"}),
        ("catalan.tsv", "ca-en", {"paral·lel": "parallel"}),
        ("korean.tsv", "ko-en", {"공항": "airport", "병원": "hospital", "여권": "passport"}),
        ("tibetan.tsv", "bo-en", {"མེ་འཁོར་འབབ་ཚུགས": "railway station", "སྨན་ཁང": "hospital"}),
    ],
)
def test_the_glossary(name, pair, terms):
    phrasemill("run", INPUTS / name, "--pair", pair)
    flags = ["--all"] if pair == "bo-en" else []  # Its pairs are bare terms, with no context.
    lines = phrasemill("export", "--format", "glossary", *flags).stdout.splitlines()
    assert dict(line.split("\t")[:2] for line in lines).items() >= terms.items()


@pytest.mark.parametrize(
    ("name", "pair", "query", "target"),
    [("turkish.tsv", "tr-en", "izin", "permit"), ("persian.tsv", "fa-en", "کتاب", "book")],
)
def test_a_look_up(name, pair, query, target):
    phrasemill("run", INPUTS / name, "--pair", pair)
    assert as_json("lookup", query, "--all")[0]["target"] == target
