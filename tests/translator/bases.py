"""Example bases and workspaces for the translator's tests."""

from pathlib import Path

from phrasemill.api.translations import TranslationQuery
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill_translator.examples.example_base import ExampleBase
from tests.processes import EXAMPLE
from tests.workspaces import TempWorkspace, cached_workspace

NOUNS = {
    "file": "Datei",
    "folder": "Mappe",
    "page": "Seite",
    "line": "Zeile",
    "table": "Tabelle",
    "column": "Spalte",
    "list": "Liste",
    "message": "Nachricht",
}
VERBS = {"open": "öffnen", "close": "schließen", "save": "speichern", "print": "drucken"}
FRAMES = {
    "{V} the {n}": "Die {N} {w}",
    "Cannot {v} the {n}.": "Kann die {N} nicht {w}.",
    "Cannot {v} the {n} %s.": "Kann die {N} %s nicht {w}.",
    "You can {v} the new {n} now.": "Sie können die neue {N} jetzt {w}.",
    "{V} {n} 12": "{N} 12 {w}",
    "please {v} the {n}": "bitte die {N} {w}",
}
# These combinations are in no pair, so a translation of one has to be put together.
UNSEEN = {("print", "folder"), ("save", "column"), ("close", "list"), ("open", "message")}


def software_rows():
    return [
        (source.format(v=verb, V=verb.title(), n=noun), target.format(w=VERBS[verb], N=NOUNS[noun]))
        for source, target in FRAMES.items()
        for verb in VERBS
        for noun in NOUNS
        if (verb, noun) not in UNSEEN
    ]


@cached_workspace
def software():
    return TempWorkspace("en-de", tokenized=False).add(software_rows(), "software")


@cached_workspace
def travel():
    rows = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()]
    return TempWorkspace("zh-en", tokenized=False).add(rows, "travel")


def translate(workspace, text, **options):
    query = TranslationQuery(sentences=[text], **options)
    return workspace.local.translate(query).translations[0]


def follow(workspace, base=None):
    """Return an example base that has the workspace as it is now."""
    base = ExampleBase(workspace.settings) if base is None else base
    with workspace.database.transaction() as catalog:
        base.update(Snapshot(SnapshotSpec.of(catalog), catalog.store, Path()))
    return base
