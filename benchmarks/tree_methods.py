"""The tree methods on a parsed gold set: their precision, the paper's experiment, and their speed.

    python -m benchmarks.tree_methods CORPUS GOLD SOURCE_TREES TARGET_TREES DICTIONARY THESAURUS

Only pairs whose source is a node of two or more words are counted. Exits with 1 if extraction from
given trees takes over twice as long as from the links alone.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.arguments import script_parser
from benchmarks.gold import TOKENIZED, gold_spans
from benchmarks.measure import least_seconds
from benchmarks.parsed import FILES, Parsed
from phrasemill.batch.columns import Alignment, Candidates, Spans
from phrasemill.batch.text import Text
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.settings import MAX_LENGTH, Extraction, Strategy
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.tokens import Tokens
from phrasemill.trees.forest import Forest
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_extractor.candidates import extract
from phrasemill_extractor.methods import as_spans
from phrasemill_extractor.syntax.tree_to_string import LinkIndex
from phrasemill_extractor.syntax.tree_to_tree import best_nodes, resolve_conflicts

METHODS = [method for method in Extraction if method.needs_trees]
MOST_TIME = 2.0  # Of the induced tree's.
REPEATS = 100


def in_a_workspace(parsed: Parsed, trees: list[str], method: Extraction) -> tuple[Spans, Spans]:
    """The pairs that `run` finds, and those that it keeps, given the corpus and then the trees."""
    found, kept = gold_spans(
        parsed.gold,
        [parsed.corpus, "--pair", "zh-en", "--tokenized", "--extract", method],
        ["--source-trees", trees[0], "--target-trees", trees[1]],
    )
    return parsed.of_nodes(found), parsed.of_nodes(kept)


def by_the_paper(parsed: Parsed, alignment: Alignment) -> tuple[Spans, Spans]:
    """Its matching, before and after conflicts are settled."""
    text, links = parsed.text, alignment.links
    source, target = (Forest.of(trees or []) for trees in text[3:])
    firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
    ties = LinkIndex.of(links, np.ones(len(links.source), np.float32), firsts, 0)
    matches = best_nodes(source, target, ties, np.ones(len(text.source), np.bool_))
    before = as_spans(source, matches, MAX_LENGTH)
    resolve_conflicts(source, matches)
    return parsed.of_nodes(before), parsed.of_nodes(as_spans(source, matches, MAX_LENGTH))


def time_ratios(parsed: Parsed, alignment: Alignment) -> dict[Extraction, float]:
    def work(method: Extraction) -> partial[Candidates]:
        text = parsed.text if method.needs_trees else Text(parsed.text.source, parsed.text.target)
        return partial(extract, text, alignment, TOKENIZED._replace(extract=method))

    induced, *others = least_seconds(list(map(work, [Extraction.TREE, *METHODS])), REPEATS)
    return {method: own / induced for method, own in zip(METHODS, others, strict=True)}


def main() -> None:
    parser = script_parser(__doc__)
    for name in (*FILES, "DICTIONARY", "THESAURUS"):
        parser.add_argument(name, type=Path)
    corpus, gold, *trees, dictionary, thesaurus = map(str, vars(parser.parse_args()).values())
    parsed = Parsed.read(corpus, gold, *trees)

    def show(name: str, both: tuple[Spans, Spans]) -> None:
        cells = (f"{len(s.pair):8,} at {100 * parsed.are_right(s).mean():.1f}" for s in both)
        print(f"{name:24}", *cells, flush=True)

    print(f"{'':24}{'found':>17}{'kept':>17}")
    for method in METHODS:
        show(method, in_a_workspace(parsed, trees, method))
    book = Dictionary.merge(read_dictionaries([dictionary], [thesaurus], None, print).values())
    lexicon, hmm = Lexicon.of(book), parsed.aligned(AlignerResources())
    print(f"{'links from':24}{'matched':>17}{'no conflicts':>17}")
    for name, strategies in (("dictionary", (Strategy.DICTIONARY,)), ("cascade", tuple(Strategy))):
        show(name, by_the_paper(parsed, parsed.aligned(AlignerResources(lexicon, strategies))))
    show("hmm", by_the_paper(parsed, hmm))
    ratios = time_ratios(parsed, hmm)
    for method, ratio in ratios.items():
        print(f"{method:24} {ratio:.2f} of the induced tree's time (target {MOST_TIME})")
    sys.exit(max(ratios.values()) > MOST_TIME)


if __name__ == "__main__":
    main()
