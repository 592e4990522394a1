"""From the files that a command names to what it offers a workspace."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from phrasemill.api.ingest.input_specs import InputSpec, Mode, checked_name
from phrasemill.formats.detection.declared_languages import declared_pair
from phrasemill.formats.detection.file_discovery import buffer_if_stream, discover_files
from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.inputs import Opened, corpus_name, open_discovered
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.validation import InputCache, validate
from phrasemill.languages import UNNAMED
from phrasemill.settings import Settings
from phrasemill_cli.display.terminal import notify


class Surveyed(NamedTuple):
    offer: InputSpec
    read: Callable[[], Iterable[Pair | Reject]]
    pairs: int


@dataclass(frozen=True)
class Files:
    names: list[str]
    aligned: bool = False
    encoding: str | None = None
    columns: Columns | None = None
    format: InputFormat | None = None
    corpus: str | None = None
    mode: Mode = Mode.NEW
    trees: tuple[str | None, str | None] = (None, None)

    @property
    def every(self) -> list[str]:
        return [*self.names, *filter(None, self.trees)]

    def implied(self, given: dict[str, Any]) -> dict[str, Any]:
        """The settings for a new workspace. Trees alone are tokenized text."""
        is_open = not self.names and given.get("tokenized") is None
        given = {**given, "tokenized": True} if is_open else given
        if given.get("pair") is None and self.names:
            options = self.options(Settings(UNNAMED, bool(given.get("tokenized"))))
            given = {**given, "pair": declared_pair(discover_files(self._held, options), options)}
            notify(f"The languages are taken from the input: --pair {given['pair']}.")
        return given

    def options(self, settings: Settings) -> ReadOptions:
        how = (self.aligned, self.encoding, self.columns)
        return ReadOptions(
            settings.pair, settings.tokenized, *how, settings.max_tokens, self.format
        )

    def corpus_of(self, file: str) -> str:
        return checked_name(corpus_name(file) if self.corpus is None else self.corpus)

    def survey(self, settings: Settings) -> list[Surveyed]:
        """Read every file to its end, so that whatever is wrong shows before anything is stored."""
        found, surveyor = [], InputCache()
        for source, origin in self.open(settings):
            mode = Mode.APPEND if origin == "-" and self.mode is Mode.NEW else self.mode
            pairs, digest = validate(surveyor.read(source))
            offer = InputSpec(self.corpus_of(origin), source.name, digest, mode)
            found.append(Surveyed(offer, partial(surveyor.read_again, source), pairs))
        return found

    def open(self, settings: Settings) -> list[Opened]:
        options = self.options(settings)
        opened = open_discovered(discover_files(self._held, options), options, self.trees)
        for source, _ in opened:
            for note in source.notes:
                notify(f"{source.name}: {note}.")
        return opened

    @cached_property
    def _held(self) -> list[str | StoredFile]:
        """They are recognized anew once the languages are known, which help with the encoding."""
        return [buffer_if_stream(name) for name in self.names]
