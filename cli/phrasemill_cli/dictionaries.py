"""From the dictionaries that a command names to those that a workspace has."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from phrasemill.languages import LanguagePair

if TYPE_CHECKING:
    from phrasemill.storage.resources.dictionaries import Wanted
    from phrasemill.text.dictionary import Dictionary


class NamedBooks(NamedTuple):
    dictionaries: list[Path] | None = None
    thesauri: list[Path] | None = None
    drops_others: bool = False
    encoding: str | None = None

    @property
    def files(self) -> list[str]:
        return [str(path) for path in (*(self.dictionaries or ()), *(self.thesauri or ()))]

    def books(self, tell: Callable[[str], None], pair: LanguagePair) -> dict[str, "Dictionary"]:
        if not self.files:
            return {}
        from phrasemill.formats.dictionaries import read_dictionaries

        files = self.dictionaries or (), self.thesauri or ()
        return read_dictionaries(*files, self.encoding, tell, pair)

    def read(self, tell: Callable[[str], None], pair: LanguagePair) -> "Wanted":
        from phrasemill.storage.resources.dictionaries import Wanted

        return Wanted(self.books(tell, pair), self.drops_others)
