"""The chunkers that a command names, and whether chunking has anything to go on."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.languages import SIDES
from phrasemill.settings import NO_MODEL, Settings

if TYPE_CHECKING:
    from phrasemill_coordinator.store.database import Transaction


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


def require_chunks(
    settings: Settings,
    named: Mapping[int, bytes],
    store: "Transaction | None",
    *,
    has_trees: bool = False,
) -> None:
    """`store` is the workspace, if there is one yet. `has_trees` is said of new input."""
    is_parsed = has_trees or settings.source_parser or settings.target_parser
    if not settings.extract.is_chunking or is_parsed or any(named.values()):
        return
    if store:
        from phrasemill_coordinator.store import chunkers

        if any(data for side, data in enumerate(chunkers.read(store)) if side not in named):
            return
        if store.value("SELECT 1 FROM pairs WHERE source_tree != '' OR target_tree != '' LIMIT 1"):
            return
    raise UsageError(
        f"--extract {settings.extract} needs a chunker or trees, on one side or better on both. "
        "Make a chunker with `phrasemill train chunker TREEBANK -o FILE`, and give it as "
        "--source-chunker or --target-chunker. Or give --source-trees or --source-parser, or the "
        "same for the target."
    )


def _read(name: str, side: int, language: str, tell: Callable[[str], None]) -> bytes:
    from phrasemill.formats.scripts import is_in_script
    from phrasemill.trees.chunkers import Chunker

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
