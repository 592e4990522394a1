"""Fit what labels and head words add to the built-in filter, and score it on an unseen set.

    python -m training.fit_syntax --set CORPUS GOLD SOURCE_TREES TARGET_TREES --set ... [-o MODEL]

Such gold links content words only, so it calls more pairs right than full gold would. The weights
are therefore what a node has over a pair that was extracted with no tree, under the same gold.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from benchmarks.arguments import script_parser
from benchmarks.gold import TOKENIZED
from benchmarks.parsed_gold import FILES, ParsedGold
from phrasemill.numeric.arrays import Bools, Doubles, Floats
from phrasemill.scoring.entry_counts import log_odds
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_extractor.candidates import extract
from phrasemill_filter.features.syntax import SYNTAX_FEATURES, constituents, syntax_features
from phrasemill_filter.scoring import base_scores, make_batch
from training.networks import built_in_network, rounded

NO_TREE = "no tree"


class Sample(NamedTuple):
    """Some phrase pairs' log odds, syntax features and gold labels."""

    odds: Doubles  # The filter's log odds without syntax.
    rows: Floats
    right: Bools


def make_samples(parsed: ParsedGold) -> dict[str, Sample]:
    """Return a gold set's sample with both trees, with each tree alone and with no tree."""
    text = parsed.text
    alignment = parsed.align(AlignerResources())
    samples = {}
    for trees, with_trees in {
        "both trees": text,
        "source tree": text._replace(target_trees=None),
        "target tree": text._replace(source_trees=None),
    }.items():
        candidates = extract(with_trees, alignment, TOKENIZED)
        assert candidates.syntax
        chosen = constituents(candidates.spans, candidates.syntax)
        scores = base_scores(make_batch(text, alignment), candidates, built_in_network())
        rows = syntax_features(alignment.posteriors, candidates.spans, candidates.syntax, chosen).T
        right = parsed.are_right(candidates.spans.select(chosen))
        samples[trees] = Sample(log_odds(scores[chosen]), rows, right)
    plain = extract(text._replace(source_trees=None, target_trees=None), alignment, TOKENIZED)
    chosen = np.flatnonzero(np.maximum(*plain.spans.lengths()) > 1)
    scores = base_scores(make_batch(text, alignment), plain, built_in_network())
    rows = np.zeros((len(chosen), len(SYNTAX_FEATURES)), np.float32)
    samples[NO_TREE] = Sample(
        log_odds(scores[chosen]), rows, parsed.are_right(plain.spans.select(chosen))
    )
    return samples


def fit(sets: list[dict[str, Sample]]) -> tuple[Doubles, float]:
    """Return the syntax features' weights and a node's bias, in units of the filter's log odds."""
    samples = (sample for by_trees in sets for sample in by_trees.values())
    odds, rows, right = map(np.concatenate, zip(*samples, strict=True))
    is_node = np.concatenate(
        [np.full(len(s.odds), k != NO_TREE) for by_trees in sets for k, s in by_trees.items()]
    )
    odds_weight, *others = (
        LogisticRegression().fit(np.column_stack([odds, is_node, rows]), right).coef_[0]
    )
    weights = rounded(np.array(others) / odds_weight)
    return weights[1:], float(weights[0])


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--set", nargs=4, action="append", required=True, metavar=FILES)
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    sets = {
        parsed.name: make_samples(parsed)
        for parsed in (ParsedGold.read(*files) for files in arguments.set)
    }
    print(f"{'AUC, set held out':32}{'without':>10}{'with':>10}")
    for name, held_out in sets.items():
        others = [other for other in sets.values() if other is not held_out]
        if not others:
            continue
        weights, _ = fit(others)
        for trees, (odds, rows, right) in held_out.items():
            before, after = (roc_auc_score(right, x) for x in (odds, odds + rows @ weights))
            print(f"{name:18}{trees:14}{before:10.3f}{after:10.3f}")
    if arguments.output:
        weights, bias = fit(list(sets.values()))
        by_name = dict(zip(SYNTAX_FEATURES, weights.tolist(), strict=True))
        model = built_in_network().model_copy(
            update={"syntax_weights": by_name, "syntax_bias": bias}
        )
        arguments.output.write_text(model.model_dump_json() + "\n")


if __name__ == "__main__":
    main()
