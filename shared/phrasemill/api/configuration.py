"""Fails at the start for an extra, a model or trees that the settings need."""

from collections.abc import Mapping

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.settings import Settings
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import chunkers
from phrasemill.text.tokenizer import check_segmenters
from phrasemill.trees.parsers import load_parser


def check(settings: Settings) -> list[str]:
    """Returns what the user should know."""
    for side, name in (("source", settings.source_parser), ("target", settings.target_parser)):
        try:
            if name:
                load_parser(name)
        except PhrasemillError as error:
            raise PhrasemillError(f"{error} (Or do without, by --{side}-parser none.)") from error
    return check_segmenters(settings)


def require_chunks(
    settings: Settings,
    named: Mapping[int, bytes],
    store: Transaction | None,
    *,
    has_trees: bool = False,
) -> None:
    """`store` is the workspace, if there is one yet. `has_trees` is said of new input."""
    is_parsed = has_trees or settings.source_parser or settings.target_parser
    if not settings.extract.is_chunking or is_parsed or any(named.values()):
        return
    if store:
        kept = (data for side, data in enumerate(chunkers.read(store)) if side not in named)
        if any(kept) or batches.has_given_trees(store):
            return
    raise UsageError(
        f"--extract {settings.extract} needs a chunker or trees, on one side or better on both. "
        "Make a chunker with `phrasemill train chunker TREEBANK -o FILE`, and give it as "
        "--source-chunker or --target-chunker. Or give --source-trees or --source-parser, or the "
        "same for the target."
    )
