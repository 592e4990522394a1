"""The settings that a workspace fixes when it is made."""

from collections.abc import Iterable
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


class AlignMethod(StrEnum):
    HMM = "hmm"
    CASCADE = "cascade"


class Strategy(StrEnum):
    """The cascade's, in the order in which it uses them."""

    DICTIONARY = "dictionary"
    OVERLAP = "overlap"
    THESAURUS = "thesaurus"
    CHI_SQUARE = "chi-square"


class Symmetrization(StrEnum):
    """Other ways to get links from the two directions than the default."""

    FORWARD = "forward"
    REVERSE = "reverse"
    INTERSECT = "intersect"
    UNION = "union"
    GROW_DIAG = "grow-diag"
    GROW_DIAG_FINAL = "grow-diag-final"
    GROW_DIAG_FINAL_AND = "grow-diag-final-and"


class Settings(NamedTuple):
    pair: LanguagePair
    tokenized: bool = False
    extract: Extraction = Extraction.TREE
    max_length: int = MAX_LENGTH
    max_tokens: int = MAX_TOKENS
    aligner: AlignMethod = AlignMethod.HMM
    strategies: tuple[Strategy, ...] = tuple(Strategy)

    @classmethod
    def of(cls, plain: dict[str, Any]) -> "Settings":
        """From `_asdict`, after a trip through JSON or msgpack."""
        stored = cls(**plain)
        return stored._replace(
            pair=LanguagePair(*stored.pair),
            extract=Extraction(stored.extract),
            aligner=AlignMethod(stored.aligner),
            strategies=tuple(map(Strategy, stored.strategies)),
        )

    @property
    def cascade(self) -> tuple[Strategy, ...]:
        """The strategies in use."""
        return self.strategies if self.aligner is AlignMethod.CASCADE else ()


def strategies_named(names: Iterable[str]) -> tuple[Strategy, ...]:
    wanted = set(names)
    if not wanted or wanted - set(Strategy):
        raise UsageError(f"Give --strategies one or more of {','.join(Strategy)}.")
    return tuple(strategy for strategy in Strategy if strategy in wanted)


def checked(settings: Settings, given: dict[str, Any]) -> Settings:
    if given.get("strategies") and not settings.cascade:
        raise UsageError("--strategies are those of the cascade. Add --aligner cascade.")
    return settings


def settle(stored: Settings | None, given: dict[str, Any]) -> Settings:
    """The settings to work under. A value of None in `given` means that it was left out."""
    given = {name: value for name, value in given.items() if value is not None}
    if stored is None:
        if "pair" not in given:
            raise UsageError("A new workspace needs its languages. Add, for example, --pair zh-en.")
        return checked(Settings(**given), given)
    for name, value in given.items():
        if value != getattr(stored, name):
            raise UsageError(
                f"The workspace was made with {flag(name, getattr(stored, name))}, which "
                f"conflicts with {flag(name, value)}. Leave that out to keep the workspace's "
                "setting, or change it with `phrasemill rebuild`."
            )
    return stored


def flag(name: str, value: Any) -> str:
    if name == "tokenized":
        return "--tokenized" if value else "raw text (no --tokenized)"
    if name == "strategies":
        return f"--strategies {','.join(value)}"
    return f"--{name.replace('_', '-')} {value}"
