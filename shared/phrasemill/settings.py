"""The settings that a workspace fixes when it is made."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, NamedTuple

from phrasemill.errors import UsageError
from phrasemill.languages import LanguagePair

MAX_LENGTH = 7  # Tokens on each side of a phrase pair, as in Moses.
RULE_SPAN = 10  # The same for a rule, with the tokens under its gaps.
LONGEST_RULE_SPAN = 20  # The number of rules grows with its sixth power.
MAX_TOKENS = 250  # Tokens on each side of a sentence pair.

# Counts in the word model that workers get: about 120 MB in each aligner.
MODEL_CAP = 10_000_000

# A pair costs memory in the product of its lengths: 80 MB at this length on both sides.
MOST_TOKENS = 2000

# An alignment inside a phrase is written with one byte for each position.
LONGEST_PHRASE = 100
LONGEST_QUERY = 4000  # Characters in a phrase that is looked up or judged.

PARSERS = ("source_parser", "target_parser")
NO_MODEL = "none"  # In place of a parser or a chunker.


class Extraction(StrEnum):
    TREE = "tree"
    CONSISTENT = "consistent"
    TREE_TO_STRING = "tree-to-string"
    TREE_TO_TREE = "tree-to-tree"
    HIERARCHICAL = "hierarchical"
    CHUNK = "chunk"
    CHUNK_CONSTRAINED = "chunk-constrained"
    CHUNK_ISOLATED = "chunk-isolated"
    PAPER_TREE_TO_STRING = "paper-tree-to-string"
    PAPER_TREE_TO_TREE = "paper-tree-to-tree"

    @property
    def needs_trees(self) -> bool:
        return "tree-to-" in self

    @property
    def is_chunking(self) -> bool:
        return self.startswith(Extraction.CHUNK)

    @property
    def usual_length(self) -> int:
        return RULE_SPAN if self is Extraction.HIERARCHICAL else MAX_LENGTH


class AlignMethod(StrEnum):
    HMM = "hmm"
    CASCADE = "cascade"
    DEPENDENCY = "dependency"
    PAPER_DEPENDENCY = "paper-dependency"

    @property
    def needs_trees(self) -> bool:
        return self.endswith(AlignMethod.DEPENDENCY)


class Strategy(StrEnum):
    """The cascade's, in the order in which it uses them."""

    DICTIONARY = "dictionary"
    OVERLAP = "overlap"
    THESAURUS = "thesaurus"
    CHI_SQUARE = "chi-square"


class FilterKind(StrEnum):
    DEFAULT = "default"
    REGRESSION = "regression"
    NAIVE_BAYES = "naive-bayes"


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
    # These two alone may change at any time. They then apply to the pairs that come later.
    source_parser: str = ""
    target_parser: str = ""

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

    def changed(self, given: dict[str, Any]) -> "Settings":
        """A value of None was left out. A length that was the method's own follows the method."""
        given = {name: value for name, value in given.items() if value is not None}
        if self.max_length == self.extract.usual_length:
            given = {"max_length": given.get("extract", self.extract).usual_length, **given}
        return checked(self._replace(**given), given)

    @property
    def cascade(self) -> tuple[Strategy, ...]:
        """The strategies in use."""
        return self.strategies if self.aligner is AlignMethod.CASCADE else ()


def strategies_named(names: Iterable[str]) -> tuple[Strategy, ...]:
    """Each may be several, with commas between."""
    wanted = {name for text in names for name in str(text).replace(",", " ").split()}
    if not wanted or wanted - set(Strategy):
        raise UsageError(f"Give --strategies one or more of {','.join(Strategy)}.")
    return tuple(strategy for strategy in Strategy if strategy in wanted)


def checked(settings: Settings, given: dict[str, Any]) -> Settings:
    if given.get("strategies") and not settings.cascade:
        raise UsageError("--strategies are those of the cascade. Add --aligner cascade.")
    if settings.extract is Extraction.HIERARCHICAL and settings.max_length > LONGEST_RULE_SPAN:
        raise UsageError(f"A rule spans at most {LONGEST_RULE_SPAN} tokens. Lower --max-length.")
    return settings


def resolve_settings(stored: Settings | None, given: dict[str, Any]) -> Settings:
    """The settings to work under. A value of None in `given` means that it was left out."""
    given = {name: value for name, value in given.items() if value is not None}
    if stored is None:
        if "pair" not in given:
            raise UsageError("A new workspace needs its languages. Add, for example, --pair zh-en.")
        return Settings(given["pair"]).changed(given)
    if "pair" in given and given["pair"].covers(stored.pair):
        del given["pair"]
    if "pair" in given and LanguagePair(*reversed(given["pair"])).covers(stored.pair):
        raise UsageError(
            f"The workspace has these languages the other way round: --pair {stored.pair}. Leave "
            f"--pair out, or turn it round with `phrasemill rebuild --pair {given['pair']}`."
        )
    for name, value in given.items():
        if name not in PARSERS and value != getattr(stored, name):
            raise UsageError(
                f"The workspace was made with {flag(name, getattr(stored, name))}, which "
                f"conflicts with {flag(name, value)}. Leave that out to keep the workspace's "
                "setting, or change it with `phrasemill rebuild`."
            )
    return stored._replace(**given)


def flag(name: str, value: Any) -> str:
    if name == "tokenized":
        return "--tokenized" if value else "raw text (no --tokenized)"
    if name == "strategies":
        return f"--strategies {','.join(value)}"
    return f"--{name.replace('_', '-')} {value}"
