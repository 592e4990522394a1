"""The settings, dictionaries, models and filter that a command asks a workspace to use.

A `ConfigSpec` holds what the user typed. `load` reads the files that it names, and gives the
`Configuration` that a workspace stores.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phrasemill.api.reporter import Notify
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.languages import SIDES, LanguagePair
from phrasemill.settings import NO_MODEL, FilterKind, Settings

if TYPE_CHECKING:
    from phrasemill.text.custom.models import TokenizerModels
    from phrasemill.text.dictionary import Dictionary


@dataclass(frozen=True)
class Configuration:
    """Checked settings, and the resources to store. A resource that is not named stays as it is."""

    settings: Settings
    dictionaries: Mapping[str, "Dictionary"] = field(default_factory=dict)  # By file name.
    drops_dictionaries: bool = False  # All the stored ones that it does not name.
    chunkers: Mapping[int, bytes] = field(default_factory=dict)  # By side. An empty one is dropped.
    filter: FilterKind | None = None
    models: Mapping[str, bytes] = field(default_factory=dict)  # By field of `TokenizerModels`.

    def require_chunk_source(self, *, is_available: bool) -> None:
        """Raise if the extraction method chunks, and has no chunker, parser or trees to do it with.

        `is_available` says that the input or the workspace has trees, or a stored chunker stays.
        """
        settings = self.settings
        is_parsed = is_available or settings.source_parser or settings.target_parser
        if settings.extract.is_chunking and not is_parsed and not any(self.chunkers.values()):
            raise UsageError(
                f"--extract {settings.extract} needs a chunker or trees, on one side or better on "
                "both. Make a chunker with `phrasemill train chunker TREEBANK -o FILE`, and give "
                "it as --source-chunker or --target-chunker. Or give --source-trees or "
                "--source-parser, or the same for the target."
            )


@dataclass(frozen=True)
class ConfigSpec:
    """A configuration as a user names it, before any file is read."""

    settings: dict[str, Any] = field(default_factory=dict)  # Only those that were given.
    dictionaries: Sequence[Path] = ()
    thesauri: Sequence[Path] = ()
    drops_dictionaries: bool = False
    encoding: str | None = None
    chunkers: tuple[str | None, str | None] = (None, None)
    filter: FilterKind | None = None
    models: Mapping[str, Sequence[Path]] = field(default_factory=dict)  # As in `Configuration`.

    @property
    def files(self) -> list[str]:
        """Return the names of all the files that `load` reads."""
        models = (path for paths in self.models.values() for path in paths)
        return [*map(str, (*self.dictionaries, *self.thesauri, *models)), *self._chunker_files]

    @property
    def _chunker_files(self) -> list[str]:
        return [name for name in self.chunkers if name and name != NO_MODEL]

    def load(
        self, settings: Settings, notify: Notify, stored: "TokenizerModels | None" = None
    ) -> Configuration:
        """Read the files, and raise now if an extra or a model that is needed is missing.

        `stored` are the models of a workspace that exists.
        """
        from phrasemill.text.custom.models import NO_MODELS

        models = self.read_models(settings, notify)
        _check_models(settings, (stored or NO_MODELS)._replace(**models).trained_sides, notify)
        settings = _with_checked_encoder(settings, notify)
        if self._chunker_files and not settings.extract.is_chunking:
            raise UsageError(f"--extract {settings.extract} uses no chunker. Give --extract chunk.")
        chunkers = {
            side: b"" if name == NO_MODEL else _read_chunker(name, side, settings.pair, notify)
            for side, name in enumerate(self.chunkers)
            if name
        }
        dictionaries = self.read_dictionaries(settings.pair, notify)
        return Configuration(
            settings, dictionaries, self.drops_dictionaries, chunkers, self.filter, models
        )

    def read_models(self, settings: Settings, notify: Notify) -> dict[str, bytes]:
        """Return the segmenters and the taggers of names, by their fields of `TokenizerModels`."""
        if not self.models:
            return {}
        from phrasemill.formats.words.model_files import read_models

        return read_models(self.models, settings, self.encoding, notify)

    def read_dictionaries(self, pair: LanguagePair, notify: Notify) -> dict[str, "Dictionary"]:
        """Return the dictionaries and thesauri, by the names of their files."""
        if not self.dictionaries and not self.thesauri:
            return {}
        from phrasemill.formats.dictionaries import read_dictionaries

        return read_dictionaries(self.dictionaries, self.thesauri, self.encoding, notify, pair)


def _check_models(settings: Settings, trained_sides: list[int], notify: Notify) -> None:
    """Load the parsers and check the segmenters, so that a worker does not fail on them later."""
    from phrasemill.text.tokenizer import check_segmenters
    from phrasemill.trees.parsers import load_parser

    for side, name in (("source", settings.source_parser), ("target", settings.target_parser)):
        try:
            if name:
                load_parser(name)
        except PhrasemillError as error:
            raise PhrasemillError(f"{error} (Or do without, by --{side}-parser none.)") from error
    for note in check_segmenters(settings, trained_sides):
        notify(note)


def _with_checked_encoder(settings: Settings, notify: Notify) -> Settings:
    """Return the settings with the fingerprint of any encoder, which is fetched if need be."""
    if not settings.encoder:
        return settings
    from phrasemill.encoder.loading import open_encoder
    from phrasemill.encoder.subwords import SubwordTokenizer
    from phrasemill.system.allocator import release_freed_memory

    remedy = (
        "If the workspace's encoder has moved, run `phrasemill run --encoder NEW_FOLDER` once. To "
        "change or drop it, use `phrasemill rebuild --encoder`."
    )
    checked, files = open_encoder(settings, notify, remedy)
    if files and checked != settings:
        SubwordTokenizer(files)  # Raises for a damaged file, before a workspace records the model.
        release_freed_memory()
    return checked


def _read_chunker(name: str, side: int, pair: LanguagePair, notify: Notify) -> bytes:
    """Return a chunker's file, with a warning if it seems to be for another language."""
    from phrasemill.formats.languages.identification import is_in_script
    from phrasemill.trees.chunker_model import Chunker

    try:
        data = Path(name).read_bytes()
    except OSError as error:
        raise PhrasemillError(
            f"Cannot read {name}: {error.strerror}. Give --{SIDES[side]}-chunker a file that "
            "`phrasemill train chunker` wrote."
        ) from error
    if not is_in_script(Chunker.from_bytes(data, name).words, pair[side]):
        notify(
            f"Warning: {name} was not trained on the usual script of {pair[side]}. Check that it "
            f"is the {SIDES[side]}'s chunker."
        )
    return data
