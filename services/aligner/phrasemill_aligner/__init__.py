"""The aligner, which turns text into tokens, word links and word counts.

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from phrasemill_aligner.standalone.aligner import Aligner
    from phrasemill_aligner.standalone.results import AlignedName, AlignedPair, Link

__all__ = ["AlignedName", "AlignedPair", "Aligner", "Link"]


def __getattr__(name: str) -> object:
    """Import the public classes on first use, since a worker needs none of them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "aligner" if name == "Aligner" else "results"
    return getattr(import_module(f"{__name__}.standalone.{module}"), name)
