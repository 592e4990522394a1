"""From the dictionaries that a command names to those that a workspace has."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from phrasemill.languages import LanguagePair

if TYPE_CHECKING:
    from phrasemill.words.wordbook import Wordbook
    from phrasemill_coordinator.store.database import Database, Transaction
    from phrasemill_coordinator.store.wordbooks import Wanted

_PAIRS_TO_TRY = 100


class Named(NamedTuple):
    dictionaries: list[Path] | None = None
    thesauri: list[Path] | None = None
    drops_others: bool = False
    encoding: str | None = None

    @property
    def files(self) -> list[str]:
        return [str(path) for path in (*(self.dictionaries or ()), *(self.thesauri or ()))]

    def books(self, tell: Callable[[str], None], pair: LanguagePair) -> dict[str, "Wordbook"]:
        if not self.files:
            return {}
        from phrasemill.formats.dictionaries import read_wordbooks

        files = self.dictionaries or (), self.thesauri or ()
        return read_wordbooks(*files, self.encoding, tell, pair)

    def read(self, tell: Callable[[str], None], pair: LanguagePair) -> "Wanted":
        from phrasemill_coordinator.store.wordbooks import Wanted

        return Wanted(self.books(tell, pair), self.drops_others)


def match_warnings(store: "Transaction", books: Mapping[str, "Wordbook"]) -> list[str]:
    """For those that match nothing in the workspace's newest pairs."""
    if not books:
        return []
    from phrasemill_aligner.evidence.matching import warnings
    from phrasemill_coordinator.store import batches, wordbooks

    texts = (batches.sentences(store, batch) for batch in reversed(batches.searchable(store)))
    return list(warnings(books, texts, has_dictionary=bool(wordbooks.whole(store).terms)))


def cascade_warnings(store: "Transaction") -> list[str]:
    from phrasemill_coordinator.store import wordbooks
    from phrasemill_coordinator.store.workspace import stored_settings

    if not (cascade := stored_settings(store).cascade):
        return []
    from phrasemill_aligner.evidence.matching import idle_strategies

    return idle_strategies(cascade, wordbooks.whole(store))


def warnings_when_ready(database: "Database", untried: dict[str, "Wordbook"]) -> list[str]:
    """Nothing until there are pairs enough to tell. Then `untried` is emptied."""
    from phrasemill_coordinator.status import status

    with database.transaction() as store:
        found = status(store, phrases=0)
        if found.pairs - found.pending < _PAIRS_TO_TRY:
            return []
        books = untried.copy()
        untried.clear()
        return match_warnings(store, books)
