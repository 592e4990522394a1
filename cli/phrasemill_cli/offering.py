"""From the files that a command names to what it offers a workspace."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from phrasemill.formats.inputs import corpus_name, open_inputs, survey
from phrasemill.formats.pairs import Input, ReadOptions
from phrasemill.offers import Mode, Offer, checked_name
from phrasemill.settings import Settings
from phrasemill_cli.terminal import tell


class Surveyed(NamedTuple):
    offer: Offer
    source: Input
    pairs: int


@dataclass(frozen=True)
class Files:
    names: list[str]
    aligned: bool = False
    encoding: str | None = None
    columns: tuple[int, int] | None = None
    corpus: str | None = None
    mode: Mode = Mode.NEW
    trees: tuple[str | None, str | None] = (None, None)

    @property
    def every(self) -> list[str]:
        return [*self.names, *filter(None, self.trees)]

    def implied(self, given: dict[str, Any]) -> dict[str, Any]:
        """The settings for a new workspace. Trees alone are tokenized text."""
        is_open = not self.names and given.get("tokenized") is None
        return {**given, "tokenized": True} if is_open else given

    def options(self, settings: Settings) -> ReadOptions:
        how = (self.aligned, self.encoding, self.columns)
        return ReadOptions(settings.pair, settings.tokenized, *how, settings.max_tokens)

    def corpus_of(self, file: str) -> str:
        return checked_name(corpus_name(file) if self.corpus is None else self.corpus)

    def survey(self, settings: Settings) -> list[Surveyed]:
        """Read every file to its end, so that whatever is wrong shows before anything is stored."""
        found = []
        for source in open_inputs(self.names, self.options(settings), self.trees):
            for note in source.notes:
                tell(f"{source.name}: {note}.")
            mode = Mode.APPEND if source.name == "-" and self.mode is Mode.NEW else self.mode
            pairs, digest = survey(source)
            offer = Offer(self.corpus_of(source.name), source.name, digest, mode)
            found.append(Surveyed(offer, source, pairs))
        return found
