"""Score the cascade's links as each strategy is added, beside the default aligner's.

    python -m benchmarks.cascade CORPUS GOLD DICTIONARY THESAURUS

CORPUS is tokenized and tab-separated. The gold sentences are appended to it without their links.
"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.arguments import script_parser
from phrasemill.evaluation.gold import LinkOrSpan, read_gold
from phrasemill.evaluation.measures import link_scores
from phrasemill.settings import Strategy
from phrasemill_aligner import Aligner

Pairs = list[tuple[str, str]]


def train_aligners(
    pairs: Pairs, dictionary: Path, thesaurus: Path
) -> Iterator[tuple[str, Aligner]]:
    """Train each aligner that is compared, and yield it with its name."""

    def train(method: str, strategies: list[Strategy] | None = None) -> Aligner:
        return Aligner.train(
            pairs,
            tokenized=True,
            dictionaries=[dictionary],
            thesauri=[thesaurus],
            aligner=method,
            strategies=strategies,
        )

    for k, strategy in enumerate(Strategy):
        yield f"+ {strategy}" if k else strategy, train("cascade", list(Strategy)[: k + 1])
    yield "chi-square alone", train("cascade", [Strategy.CHI_SQUARE])
    yield "hmm", Aligner.train(pairs, tokenized=True)
    yield "hmm, dictionaries", train("hmm")


def main() -> None:
    parser = script_parser(__doc__)
    for name in ("corpus", "gold", "dictionary", "thesaurus"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    gold = read_gold(str(arguments.gold))
    gold_pairs = [(pair.source, pair.target) for pair in gold]
    lines = arguments.corpus.read_text("utf-8").rstrip("\n").split("\n")
    pairs = [(source, target) for source, target in (line.split("\t") for line in lines)]
    print(f"{'':20}{'precision':>12}{'recall':>12}{'error rate':>12}")
    for name, aligner in train_aligners(
        pairs + gold_pairs, arguments.dictionary, arguments.thesaurus
    ):
        predicted: list[set[LinkOrSpan]] = [
            {(link.source, link.target) for link in pair.links}
            for pair in aligner.align_all(gold_pairs)
        ]
        aer, precision, recall = link_scores(gold, predicted)
        print(f"{name:20}{precision:12}{recall:12}{aer:12}", flush=True)


if __name__ == "__main__":
    main()
