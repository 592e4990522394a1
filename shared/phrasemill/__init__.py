"""Parallel text in, a scored phrase table out. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from phrasemill.errors import PhrasemillError
from phrasemill.version import __version__

if TYPE_CHECKING:
    from phrasemill.answers import Corpus, Entry, Example, Receipt, Rejection, Status
    from phrasemill.client import Client

__all__ = [
    "Client",
    "Corpus",
    "Entry",
    "Example",
    "PhrasemillError",
    "Receipt",
    "Rejection",
    "Status",
    "__version__",
]


def __getattr__(name: str) -> object:
    """These load on first use, since every command imports this package and most need none."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'client' if name == 'Client' else 'answers'}"), name)
