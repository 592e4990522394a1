"""Turns parallel text into a scored phrase table. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from phrasemill.errors import PhrasemillError
from phrasemill.version import __version__

if TYPE_CHECKING:
    from phrasemill.api.client import Client
    from phrasemill.api.documents.alignments import (
        AlignedDocuments,
        Alignments,
        Bead,
        DocumentPair,
        DocumentSentences,
    )
    from phrasemill.api.replies import Corpus, Entry, Example, Receipt, Rejection, Status
    from phrasemill.api.translations import (
        Match,
        Matches,
        Part,
        Segment,
        Term,
        Translation,
        TuningReport,
    )

__all__ = [
    "AlignedDocuments",
    "Alignments",
    "Bead",
    "Client",
    "Corpus",
    "DocumentPair",
    "DocumentSentences",
    "Entry",
    "Example",
    "Match",
    "Matches",
    "Part",
    "PhrasemillError",
    "Receipt",
    "Rejection",
    "Segment",
    "Status",
    "Term",
    "Translation",
    "TuningReport",
    "__version__",
]


def __getattr__(name: str) -> object:
    """Import a public name on first use: every command imports this package, and most need none."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = "replies", "translations", "documents.alignments", "client"
    modules = (import_module(f"{__name__}.api.{home}") for home in homes)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
