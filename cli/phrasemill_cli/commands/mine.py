"""The `mine` command."""

from enum import StrEnum
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill_cli.options import mining_flags
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.mining_flags import PairFormat

_MIN_SCORE = 0.5


class MiningMethod(StrEnum):
    MARGIN = "margin"
    SVM = "svm"


def mine(
    *,
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="A sentence on each line, in any order. Or documents, or a folder.",
        ),
    ],
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="The same in the other language.")
    ],
    knowledge: mining_flags.Knowledge,
    seed: Annotated[
        list[str] | None,
        option(
            "--seed FILE",
            "Learn a word model from these pairs first. Give it twice for two parallel files.",
        ),
    ] = None,
    method: Annotated[
        MiningMethod,
        option(
            "--method METHOD",
            "margin: the more accurate. svm: the published one, which needs --seed.",
        ),
    ] = MiningMethod.MARGIN,
    ids: Annotated[
        bool,
        option("--ids", "Each line is an id, a tab and a sentence. Print the ids, as BUCC does."),
    ] = False,
    min_score: Annotated[
        float, option("--min-score P", "Leave out pairs that score under this.", min=0, max=1)
    ] = _MIN_SCORE,
    output: mining_flags.Output,
) -> None:
    """Find the translations among two piles of sentences.

    It needs no workspace and no labels. Between related languages it needs nothing at all, and
    otherwise does far better with --seed, --model or --dictionary.

    \b
      phrasemill mine news.zh news.ja --pair zh-ja --seed seed.tsv -o mined.tmx
      phrasemill mine wiki.oc wiki.es --pair oc-es --ids > mined.tsv
    """
    if seed and knowledge.model:
        raise UsageError("--seed trains a word model, and --model names one. Give only one.")
    if method is MiningMethod.SVM and not seed:
        raise UsageError("--method svm trains its classifier on sentence pairs. Add --seed FILE.")
    if output.format is PairFormat.BEADS:
        raise UsageError("--format beads is for `align-documents`. For lines' numbers, choose tsv.")
    output.check([source, target, *(seed or ())], knowledge)
    from phrasemill_cli.mining.mine_texts import TextMiner

    miner = TextMiner(knowledge, source, target, has_ids=ids)
    pairs = miner.by_svm(seed or []) if method is MiningMethod.SVM else miner.by_margin(seed or [])
    miner.write(pairs, min_score, output)
