"""The chunkers that a command names, and whether chunking has anything to go on."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.languages import SIDES
from phrasemill.settings import NO_MODEL, Settings


class Chunkers(NamedTuple):
    source: str | None = None
    target: str | None = None

    @property
    def files(self) -> list[str]:
        return [name for name in self if name and name != NO_MODEL]

    def read(self, settings: Settings, tell: Callable[[str], None]) -> dict[int, bytes]:
        """By side. One that is to be dropped is empty."""
        if self.files and not settings.extract.is_chunking:
            raise UsageError(f"--extract {settings.extract} uses no chunker. Give --extract chunk.")
        return {
            side: b"" if name == NO_MODEL else _read(name, side, settings.pair[side], tell)
            for side, name in enumerate(self)
            if name
        }


def _read(name: str, side: int, language: str, tell: Callable[[str], None]) -> bytes:
    from phrasemill.formats.languages.identification import is_in_script
    from phrasemill.trees.chunker_model import Chunker

    try:
        data = Path(name).read_bytes()
    except OSError as error:
        raise PhrasemillError(
            f"Cannot read {name}: {error.strerror}. Give --{SIDES[side]}-chunker a file that "
            "`phrasemill train chunker` wrote."
        ) from error
    if not is_in_script(Chunker.from_bytes(data, name).words, language):
        tell(
            f"Warning: {name} was not trained on the usual script of {language}. Check that it is "
            f"the {SIDES[side]}'s chunker."
        )
    return data
