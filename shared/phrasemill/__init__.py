"""Turns parallel text into a scored phrase table. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from phrasemill.errors import PhrasemillError
from phrasemill.version import __version__

if TYPE_CHECKING:
    from phrasemill.api.client import Client
    from phrasemill.api.replies import Corpus, Entry, Example, Receipt, Rejection, Status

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
    """Import a public name on first use: every command imports this package, and most need none."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "client" if name == "Client" else "replies"
    return getattr(import_module(f"{__name__}.api.{module}"), name)
