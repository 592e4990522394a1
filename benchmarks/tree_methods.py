"""Measure the tree methods' precision and speed on parsed gold, and repeat the paper's experiment.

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
from benchmarks.measure import best_times
from benchmarks.parsed_gold import FILES, ParsedGold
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
MAX_TIME_RATIO = 2.0  # Against the induced tree's time.
REPEATS = 100


def workspace_spans(
    parsed: ParsedGold, trees: list[str], method: Extraction
) -> tuple[Spans, Spans]:
    """Return the pairs that `run` finds and those it keeps, given the corpus and then the trees."""
    found, kept = gold_spans(
        parsed.gold,
        [parsed.corpus, "--pair", "zh-en", "--tokenized", "--extract", method],
        ["--source-trees", trees[0], "--target-trees", trees[1]],
    )
    return parsed.node_spans(found), parsed.node_spans(kept)


def paper_spans(parsed: ParsedGold, alignment: Alignment) -> tuple[Spans, Spans]:
    """Return the pairs of the paper's matching, before and after conflicts are resolved."""
    text = parsed.text
    links = alignment.links
    source, target = (Forest.of(trees or []) for trees in (text.source_trees, text.target_trees))
    firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
    link_index = LinkIndex.of(links, np.ones(len(links.source), np.float32), firsts, 0)
    matches = best_nodes(source, target, link_index, np.ones(len(text.source), np.bool_))
    before = as_spans(source, matches, MAX_LENGTH)
    resolve_conflicts(source, matches)
    return parsed.node_spans(before), parsed.node_spans(as_spans(source, matches, MAX_LENGTH))


def time_ratios(parsed: ParsedGold, alignment: Alignment) -> dict[Extraction, float]:
    """Return each tree method's time over that of extraction from the links alone."""

    def prepare(method: Extraction) -> partial[Candidates]:
        text = parsed.text if method.needs_trees else Text(parsed.text.source, parsed.text.target)
        return partial(extract, text, alignment, TOKENIZED._replace(extract=method))

    induced, *others = best_times(list(map(prepare, [Extraction.TREE, *METHODS])), REPEATS)
    return {method: seconds / induced for method, seconds in zip(METHODS, others, strict=True)}


def main() -> None:
    parser = script_parser(__doc__)
    for name in (*FILES, "DICTIONARY", "THESAURUS"):
        parser.add_argument(name, type=Path)
    corpus, gold, *trees, dictionary, thesaurus = map(str, vars(parser.parse_args()).values())
    parsed = ParsedGold.read(corpus, gold, *trees)

    def show(name: str, columns: tuple[Spans, Spans]) -> None:
        cells = (f"{len(s.pair):8,} at {100 * parsed.are_right(s).mean():.1f}" for s in columns)
        print(f"{name:24}", *cells, flush=True)

    print(f"{'':24}{'found':>17}{'kept':>17}")
    for method in METHODS:
        show(method, workspace_spans(parsed, trees, method))
    entries = Dictionary.merge(read_dictionaries([dictionary], [thesaurus], None, print).values())
    lexicon = Lexicon.of(entries)
    hmm = parsed.align(AlignerResources())
    print(f"{'links from':24}{'matched':>17}{'no conflicts':>17}")
    for name, strategies in (("dictionary", (Strategy.DICTIONARY,)), ("cascade", tuple(Strategy))):
        show(name, paper_spans(parsed, parsed.align(AlignerResources(lexicon, strategies))))
    show("hmm", paper_spans(parsed, hmm))
    ratios = time_ratios(parsed, hmm)
    for method, ratio in ratios.items():
        print(f"{method:24} {ratio:.2f} of the induced tree's time (target {MAX_TIME_RATIO})")
    sys.exit(max(ratios.values()) > MAX_TIME_RATIO)


if __name__ == "__main__":
    main()
