"""The settings that a workspace fixes when it is made."""

from enum import StrEnum
from typing import Any, NamedTuple

from phrasemill.errors import UsageError
from phrasemill.languages import LanguagePair

MAX_LENGTH = 7  # Tokens on each side of a phrase pair, as in Moses.
MAX_TOKENS = 250  # Tokens on each side of a sentence pair.

# Counts in the word model that workers get: about 120 MB in each aligner.
MODEL_CAP = 10_000_000

# A pair costs memory in the product of its lengths: 80 MB at this length on both sides.
MOST_TOKENS = 2000

# An alignment inside a phrase is written with one byte for each position.
LONGEST_PHRASE = 100


class Extraction(StrEnum):
    TREE = "tree"
    CONSISTENT = "consistent"


class Settings(NamedTuple):
    pair: LanguagePair
    tokenized: bool = False
    extract: Extraction = Extraction.TREE
    max_length: int = MAX_LENGTH
    max_tokens: int = MAX_TOKENS


def settle(stored: Settings | None, given: dict[str, Any]) -> Settings:
    """The settings to work under. A value of None in `given` means that it was left out."""
    given = {name: value for name, value in given.items() if value is not None}
    if stored is None:
        if "pair" not in given:
            raise UsageError("A new workspace needs its languages. Add, for example, --pair zh-en.")
        return Settings(**given)
    for name, value in given.items():
        if value != getattr(stored, name):
            raise UsageError(
                f"The workspace was made with {_flag(name, getattr(stored, name))}, which "
                f"conflicts with {_flag(name, value)}. Leave that out to keep the workspace's "
                "setting, or change it with `phrasemill rebuild`."
            )
    return stored


def _flag(name: str, value: object) -> str:
    if name == "tokenized":
        return "--tokenized" if value else "raw text (no --tokenized)"
    return f"--{name.replace('_', '-')} {value}"
