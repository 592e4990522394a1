"""Tests of terms that are several words in one language, and one word in the other."""

import pytest

from phrasemill.api.selection import Selection
from phrasemill_cli.locations import locate
from tests.processes import phrasemill
from tests.reference.data import DATA

pytestmark = pytest.mark.reference

# English runs of two or three content words, each with the German word that it shares five or more
# of Git's messages with. These are the ones that translate each other, by falling Dice coefficient.
COMPOUNDS = {
    "tracking information": "Tracking-Informationen",
    "tag message": "Tag-Beschreibung",
    "response end packet": "Antwort-Endpaket",
    "remote ref": "Remote-Referenz",
    "protocol error": "Protokollfehler",
    "pathspec magic": "Pfadspezifikationsangabe",
    "mtimes file": "mtimes-Datei",
    "mode change": "Modusänderung",
    "merge strategy": "Merge-Strategie",
    "gpg signature": "GPG-Signatur",
    "exit code": "Exit-Code",
    "config line": "Konfigurationszeile",
    "blob object": "Blob-Objekt",
    "bare repository": "Bare-Repository",
    "submodule path": "Submodul-Pfad",
    "flush packet": "Flush-Paket",
    "directory stat info": "Verzeichnisinformationen",
    "working trees": "Arbeitsverzeichnisse",
    "merge base": "Merge-Basis",
    "commit message": "Commit-Beschreibung",
    "config variable": "Konfigurationsvariable",
    "binary patch": "Binär-Patch",
    "index file": "Index-Datei",
    "checked out": "ausgecheckt",
    "git repository": "Git-Repository",
    "config file": "Konfigurationsdatei",
    "object id": "Objekt-ID",
    "bitmap index": "Bitmap-Index",
    "standard output": "Standard-Ausgabe",
    "remote branch": "Remote-Branch",
    "pack file": "Paketdatei",
    "object names": "Objektnamen",
    "branch name": "Branchname",
    "tree object": "Tree-Objekt",
    "command line": "Befehlszeile",
    "object name": "Objektname",
    "git directory": "Git-Verzeichnis",
    "working tree": "Arbeitsverzeichnis",
    "receiving end": "Gegenseite",
    "standard input": "Standard-Eingabe",
    "commit graph": "Commit-Graph",
    "upstream branch": "Upstream-Branch",
}


def test_german_compounds_and_negations(tmp_path):
    phrasemill("run", DATA / "corpora" / "git.en-de.tsv", "--pair", "en-de", "-w", "w")
    with locate(tmp_path / "w").open() as workspace:
        found = {
            term: workspace.lookup(term, Selection(top=1), reverse=False)
            for term in (*COMPOUNDS, "cannot", "unmerged")
        }
    firsts = {term: entries[0].target for term, entries in found.items() if entries}
    missed = {term for term, word in COMPOUNDS.items() if firsts.get(term) != word}
    assert len(missed) <= 4, missed
    assert found["config file"][0].count >= 10
    assert found["commit message"][0].count >= 20
    assert (firsts["cannot"], firsts["unmerged"]) == ("kann nicht", "nicht zusammengeführte")
