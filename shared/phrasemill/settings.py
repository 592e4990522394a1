"""The settings that a workspace fixes when it is made.

Each is declared once, as a field of `Settings`. That gives `run`, `serve`, `coordinator` and
`rebuild` its flag, and gives it a `PHRASEMILL_*` variable, a key in the settings file and its help.
"""

from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from phrasemill.errors import UsageError
from phrasemill.languages import LanguagePair

MAX_LENGTH = 7  # Tokens on each side of a phrase pair, as in Moses.
RULE_SPAN = 10  # The same for a rule, with the tokens under its gaps.
MAX_RULE_SPAN = 20  # The number of rules grows with its sixth power.
MAX_TOKENS = 250  # Tokens on each side of a sentence pair.

# Counts in the word model that workers get: about 120 MB in each aligner.
MODEL_CAP = 10_000_000

# A pair costs memory in the product of its lengths: 80 MB at this length on both sides.
TOKEN_LIMIT = 2000

# An alignment inside a phrase is written with one byte for each position.
LENGTH_LIMIT = 100
MAX_QUERY_LENGTH = 4000  # Characters in a phrase that is looked up or judged.

# A batch is large enough that a job's overhead vanishes, and small enough to share a corpus among
# workers. The characters bound a job's memory when pairs are long.
BATCH_PAIRS, BATCH_CHARACTERS = 2000, 2_000_000

# Raise this whenever any text would be tokenized or folded differently, and keep the old rules. A
# workspace has its version until it is rebuilt, and a saved model for good.
TOKENIZER_VERSION = 2

RECOMMENDED_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

DEFAULT_WORKSPACE = Path("phrasemill-workspace")
PARSERS = ("source_parser", "target_parser")
NO_MODEL = "none"  # In place of a parser, a chunker or an encoder.


class Extraction(StrEnum):
    """The methods of extracting phrase pairs or rules, for --extract."""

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
    def default_length(self) -> int:
        """Return the `max_length` that the method has unless another is given."""
        return RULE_SPAN if self is Extraction.HIERARCHICAL else MAX_LENGTH


class AlignMethod(StrEnum):
    """The methods of aligning words, for --aligner."""

    HMM = "hmm"
    CASCADE = "cascade"
    DEPENDENCY = "dependency"
    PAPER_DEPENDENCY = "paper-dependency"

    @property
    def needs_trees(self) -> bool:
        return self.endswith(AlignMethod.DEPENDENCY)


class Strategy(StrEnum):
    """The cascade aligner's strategies, in the order in which it uses them."""

    DICTIONARY = "dictionary"
    OVERLAP = "overlap"
    THESAURUS = "thesaurus"
    CHI_SQUARE = "chi-square"


class FilterKind(StrEnum):
    """The classifiers that can score candidates, for --filter."""

    DEFAULT = "default"
    REGRESSION = "regression"
    NAIVE_BAYES = "naive-bayes"


class TranslationMethod(StrEnum):
    """The translator's decoders, for --method."""

    PHRASES = "phrases"
    TREES = "trees"


class Symmetrization(StrEnum):
    """The heuristics that can choose links from the two directions, in place of the classifier."""

    FORWARD = "forward"
    REVERSE = "reverse"
    INTERSECT = "intersect"
    UNION = "union"
    GROW_DIAG = "grow-diag"
    GROW_DIAG_FINAL = "grow-diag-final"
    GROW_DIAG_FINAL_AND = "grow-diag-final-and"


class Flag(NamedTuple):
    """The description of a setting's flag. The flag, variable and key are named after the field."""

    section: str  # Of `--help`.
    metavar: str | None
    help: str
    parse: Callable[[str], object] | None = None  # For a value that is no number or choice.
    maximum: int | None = None  # For a whole number, which is at least 1.
    negation: str | None = None  # For a switch, the flag that turns it off.


def parse_strategies(names: Iterable[str]) -> tuple[Strategy, ...]:
    """Return the strategies that are named. Each name may be several, with commas between."""
    wanted = {name for text in names for name in str(text).replace(",", " ").split()}
    if not wanted or wanted - set(Strategy):
        raise UsageError(f"Give --strategies one or more of {','.join(Strategy)}.")
    return tuple(strategy for strategy in Strategy if strategy in wanted)


def model_name(name: str) -> str | None:
    """Return a model's name as a workspace keeps it, so that it means the same in any folder."""
    if name == NO_MODEL:
        return ""
    return str(Path(name).absolute()) if name and Path(name).exists() else name or None


_PAIR = Flag(
    "Options", "PAIR", "Source and target language: zh-en, or en-US:zh-TW.", LanguagePair.parse
)
_TOKENIZED = Flag("Words", None, "Split at spaces only, keeping tokens exactly.", negation="--raw")
_EXTRACT = Flag(
    "Phrases",
    "METHOD",
    "tree: nodes of the trees that a pair has, or else phrase pairs whose edge words are "
    "linked. tree-to-string, tree-to-tree: nodes of one tree, or of both; paper- before either "
    "gives the published method. consistent: every pair that Moses would extract. "
    "hierarchical: its rules with gaps. chunk: both sides' chunks, found together; "
    "chunk-constrained and chunk-isolated find them apart.  [default: tree]",
)
_MAX_LENGTH = Flag(
    "Phrases",
    "N",
    f"The most tokens in a phrase.  [default: {MAX_LENGTH}, or {RULE_SPAN} for rules]",
    maximum=LENGTH_LIMIT,
)
_MAX_TOKENS = Flag(
    "Words",
    "N",
    f"Reject a pair with more tokens than this on a side.  [default: {MAX_TOKENS}]",
    maximum=TOKEN_LIMIT,
)
_ALIGNER = Flag(
    "Words",
    "METHOD",
    "hmm: needs nothing. dependency: more accurate, with trees on both sides; "
    "paper-dependency is the published model alone. cascade: dictionary, character overlap, "
    "thesaurus and chi-square, in turn.  [default: hmm]",
)
_STRATEGIES = Flag(
    "Words",
    "NAMES",
    f"Which of {','.join(Strategy)} the cascade uses.",
    lambda names: parse_strategies([names]),
)
_PARSER = Flag(
    "Syntax",
    "MODEL",
    "Parse the source: a UDPipe model's file, a spaCy model's name or folder, or `none`.",
    model_name,
)
_ENCODER = Flag(
    "Words",
    "NAME_OR_FOLDER",
    "Link words with the help of a pretrained multilingual encoder, from Hugging Face or a folder, "
    f"or `none`. It is slow, and much more accurate. We recommend {RECOMMENDED_ENCODER}.",
    model_name,
)


class Settings(NamedTuple):
    """A workspace's settings. One that was stored without a field gets that field's default."""

    pair: Annotated[LanguagePair, _PAIR]
    tokenized: Annotated[bool, _TOKENIZED] = False
    extract: Annotated[Extraction, _EXTRACT] = Extraction.TREE
    max_length: Annotated[int, _MAX_LENGTH] = MAX_LENGTH
    max_tokens: Annotated[int, _MAX_TOKENS] = MAX_TOKENS
    aligner: Annotated[AlignMethod, _ALIGNER] = AlignMethod.HMM
    strategies: Annotated[tuple[Strategy, ...], _STRATEGIES] = tuple(Strategy)
    # These two alone may change at any time. They then apply to the pairs that come later.
    source_parser: Annotated[str, _PARSER] = ""
    target_parser: Annotated[str, _PARSER._replace(help="The same for the target.")] = ""
    tokenizer: int = TOKENIZER_VERSION
    # The encoder may come from another place later, if its weights have the same fingerprint.
    encoder: Annotated[str, _ENCODER] = ""
    encoder_fingerprint: str = ""

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Settings":
        """Restore settings from `_asdict`, after a trip through JSON or msgpack."""
        return _validator()({"tokenizer": 1, **plain})  # That version was not recorded.

    def with_changes(self, given: dict[str, Any]) -> "Settings":
        """Return the settings with the given changes, in which a value of None was left out.

        A `max_length` that was the old method's default becomes the new method's.
        """
        given = {name: value for name, value in given.items() if value is not None}
        if self.max_length == self.extract.default_length:
            given = {"max_length": given.get("extract", self.extract).default_length, **given}
        return check_settings(self._replace(**given), given)

    @property
    def has_rules(self) -> bool:
        """Return whether the entries are hierarchical rules."""
        return self.extract is Extraction.HIERARCHICAL

    @property
    def cascade(self) -> tuple[Strategy, ...]:
        """Return the strategies in use, which are none unless the aligner is the cascade."""
        return self.strategies if self.aligner is AlignMethod.CASCADE else ()


# phrasemill itself sets the other two: `rebuild` always takes the current tokenizer.
FLAGGED_SETTINGS = [x for x in Settings._fields if x not in ("tokenizer", "encoder_fingerprint")]


def check_settings(settings: Settings, given: dict[str, Any]) -> Settings:
    """Return the settings unchanged, or raise if they contradict each other."""
    if given.get("strategies") and not settings.cascade:
        raise UsageError("--strategies are those of the cascade. Add --aligner cascade.")
    if settings.extract is Extraction.HIERARCHICAL and settings.max_length > MAX_RULE_SPAN:
        raise UsageError(f"A rule spans at most {MAX_RULE_SPAN} tokens. Lower --max-length.")
    return settings


def resolve_settings(stored: Settings | None, given: dict[str, Any]) -> Settings:
    """Return the settings to work under: a new workspace's, or the stored with any new parsers.

    Raise if `given` conflicts with the stored settings. A value of None in it was left out.
    """
    given = {name: value for name, value in given.items() if value is not None}
    if stored is None:
        if "pair" not in given:
            raise UsageError("A new workspace needs its languages. Add, for example, --pair zh-en.")
        return Settings(given["pair"]).with_changes(given)
    if "pair" in given and given["pair"].covers(stored.pair):
        del given["pair"]
    if "pair" in given and LanguagePair(*reversed(given["pair"])).covers(stored.pair):
        raise UsageError(
            f"The workspace has these languages the other way round: --pair {stored.pair}. Leave "
            f"--pair out, or turn it round with `phrasemill rebuild --pair {given['pair']}`."
        )
    for name, value in given.items():
        may_change = name in PARSERS or (name == "encoder" and value and stored.encoder)
        if not may_change and value != getattr(stored, name):
            raise UsageError(
                f"The workspace was made with {format_flag(name, getattr(stored, name))}, which "
                f"conflicts with {format_flag(name, value)}. Leave that out to keep the "
                "workspace's setting, or change it with `phrasemill rebuild`."
            )
    return stored._replace(**given)


def format_flag(name: str, value: Any) -> str:
    """Return a setting as a user would type it, for a message."""
    if name == "tokenized":
        return "--tokenized" if value else "raw text (no --tokenized)"
    if name == "strategies":
        return f"--strategies {','.join(value)}"
    return f"--{name.replace('_', '-')} {value or NO_MODEL}"


@cache
def _validator() -> Callable[[object], Settings]:
    from pydantic import TypeAdapter  # `--help` does without it.

    return TypeAdapter(Settings).validate_python
