"""The names of a Moses system's files, and the `moses.ini` that ties them together."""

import re
from pathlib import Path

from phrasemill.errors import UsageError

INI, PHRASE_TABLE, REORDERING_TABLE = "moses.ini", "phrase-table.gz", "reordering-table.gz"
RULE_TABLE, GLUE_GRAMMAR, LANGUAGE_MODEL = "rule-table.gz", "glue-grammar", "lm.arpa"
FILE_NAMES = INI, PHRASE_TABLE, REORDERING_TABLE, RULE_TABLE, GLUE_GRAMMAR, LANGUAGE_MODEL

POP_LIMIT, TABLE_LIMIT = 400, 20
# Moses's usual limit is the least. It costs Japanese 6 BLEU, where a wide one costs Chinese half a
# point, so the limit is a multiple of how far the corpus's own links jump on average.
MIN_DISTORTION_LIMIT, MAX_DISTORTION_LIMIT, _LIMIT_PER_JUMP = 6, 20, 4

# By feature. `training.fit_decoder_weights` finds those that suit several corpora at once. The
# fifth score, the filter's, gets none there, and has a small one here for corpora with false pairs.
PHRASE_WEIGHTS = {
    "WordPenalty0": [-0.99],
    "PhrasePenalty0": [0.8],
    "TranslationModel0": [0.31, 0.11, 0.44, 0.07, 0.1],
    "LexicalReordering0": [0.37, 0.2, 0.62, 0.48, 0.24, 0.41],
    "Distortion0": [0.01],
    "LM0": [0.5],
}
# From the same script, with `--rules`. Rules are many, so two corpora were cut to a part for it.
RULE_WEIGHTS = {
    "WordPenalty0": [-0.93],
    "PhrasePenalty0": [-0.07],
    "TranslationModel0": [0.33, 0.1, 0.35, 0.05, 0.45],
    "TranslationModel1": [0.29],
    "LM0": [0.5],
}

# They start a sentence, end it, and append any translated span to it (Chiang 2007).
GLUE_RULES = (
    "<s> [X] ||| <s> [S] ||| 1 ||| 0-0 ||| 0\n"
    "[X][S] </s> [X] ||| [X][S] </s> [S] ||| 1 ||| 0-0 1-1 ||| 0\n"
    "[X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| 2.718 ||| 0-0 1-1 ||| 0\n"
)

_FACTORS = "input-factor=0 output-factor=0"
_CUBE_PRUNING, _CHART = "1", "3"  # Moses's numbers for its search algorithms.
_RULE_SPANS = "20", "1000"  # The most words under a rule, and under a glue rule.
_UNREADABLE_IN_PATH = re.compile(r"[\s#=]")

Weights = dict[str, list[float]]


def distortion_limit(mean_jump: float) -> int:
    """Return the limit for a corpus whose source moves so far from one target word to the next."""
    return min(max(round(_LIMIT_PER_JUMP * mean_jump), MIN_DISTORTION_LIMIT), MAX_DISTORTION_LIMIT)


def phrase_based_ini(order: int, limit: int, weights: Weights = PHRASE_WEIGHTS) -> str:
    """Return a phrase-based system's configuration, with paths relative to its folder."""
    reordering = (
        "LexicalReordering name=LexicalReordering0 num-features=6 "
        f"type=wbe-msd-bidirectional-fe-allff {_FACTORS} path={REORDERING_TABLE}"
    )
    search = {
        "mapping": ["0 T 0"],
        "search-algorithm": [_CUBE_PRUNING],
        "distortion-limit": [str(limit)],
    }
    return _ini(
        search, [_table(0, PHRASE_TABLE, weights), reordering, "Distortion"], order, weights
    )


def hierarchical_ini(order: int) -> str:
    """Return the same for a system of rules."""
    search = {
        "mapping": ["0 T 0", "1 T 1"],
        "search-algorithm": [_CHART],
        "non-terminals": ["X"],
        "max-chart-span": list(_RULE_SPANS),
    }
    tables = [_table(0, RULE_TABLE, RULE_WEIGHTS), _table(1, GLUE_GRAMMAR, RULE_WEIGHTS)]
    return _ini(search, tables, order, RULE_WEIGHTS)


def with_folder(ini: str, folder: Path) -> str:
    """Return a configuration with absolute paths. Moses reads others from its working directory."""
    if _UNREADABLE_IN_PATH.search(path := str(folder.resolve())):
        raise UsageError(
            f"Moses cannot read files in {path}, since that has a space, # or =. "
            "Name a folder whose whole path has none."
        )
    return ini.replace(" path=", f" path={path}/")


def _table(number: int, file: str, weights: Weights) -> str:
    name = f"TranslationModel{number}"
    return (
        f"PhraseDictionaryMemory name={name} num-features={len(weights[name])} {_FACTORS} "
        f"table-limit={TABLE_LIMIT} path={file}"
    )


def _ini(search: dict[str, list[str]], features: list[str], order: int, weights: Weights) -> str:
    language_model = f"KENLM name=LM0 factor=0 order={order} path={LANGUAGE_MODEL}"
    weighted = (f"{name}= {' '.join(map(str, values))}" for name, values in weights.items())
    sections = {
        "input-factors": ["0"],
        **search,
        "cube-pruning-pop-limit": [str(POP_LIMIT)],
        "feature": [
            "UnknownWordPenalty",
            "WordPenalty",
            "PhrasePenalty",
            *features,
            language_model,
        ],
        "weight": ["UnknownWordPenalty0= 1", *weighted],
    }
    return "\n".join("\n".join([f"[{name}]", *lines, ""]) for name, lines in sections.items())
