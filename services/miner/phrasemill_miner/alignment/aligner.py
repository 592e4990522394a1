"""Aligns two documents: a network scores the last pass's beads, and another calibrates the result.

The first network is the potential of a semi-Markov CRF, whose posterior says how sure a bead is if
the documents are translations. The second also weighs whether they are, there and as a whole.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from phrasemill.encoder.encoder import Encoder
from phrasemill.ml.network import Network, logistic
from phrasemill.numeric.arrays import Doubles
from phrasemill_miner.alignment.bead_features import bead_features
from phrasemill_miner.alignment.lattice import Lattice, decode, posteriors
from phrasemill_miner.alignment.passes import Pass, run_passes
from phrasemill_miner.embeddings import Embeddings
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.networks import Features, log_odds
from phrasemill_miner.sentence_splitting import SplitDocument
from phrasemill_miner.spans import Spans

BEAD_NETWORK, CALIBRATION_NETWORK = "bead_network.json", "calibration_network.json"
SIMPLE_WEIGHT = 0.5  # Of the simple model's score, to which the network's is added.
_NEIGHBOURS = 15  # The beads over which evidence is averaged, with a bead at their middle.
_PRIOR_BEADS = 5  # A document's mean is taken as if it had this many more beads with no evidence.


class Alignment(NamedTuple):
    """Beads in order, which cover every sentence, and the probability that each is right."""

    beads: Spans
    scores: Doubles


def align_sentences(
    source: SplitDocument,
    target: SplitDocument,
    knowledge: PriorKnowledge,
    encoder: Encoder | None = None,
    threads: int = 1,
) -> Alignment:
    """Return the alignment of two documents."""
    if not (source.size and target.size):
        rows, columns = (
            np.arange(source.size + target.size + 1) * bool(d.size) for d in (source, target)
        )
        return Alignment(
            Spans(rows[:-1], rows[1:], columns[:-1], columns[1:]), np.ones(len(rows) - 1)
        )
    done = run_passes(source, target, knowledge)
    lexicon = done.lexicon
    embeddings = Embeddings.of(lexicon, encoder, threads) if encoder else None
    features = bead_features(done.lattice.beads, lexicon, done.model, embeddings)
    coverage = knowledge.coverage(lexicon.source, lexicon.target)
    alignment, evidence = best_beads(base_lattice(done), features, coverage, BEAD_NETWORK)
    return calibrated(alignment, evidence, CALIBRATION_NETWORK)


def base_lattice(done: Pass) -> Lattice:
    """Return a pass's lattice with the scores to which the network's are added.

    The layout keeps its whole weight, since the network was fitted on documents that have none.
    """
    layout = done.layout.bead_scores(done.lattice.beads)
    return done.lattice._replace(scores=SIMPLE_WEIGHT * (done.lattice.scores - layout) + layout)


def best_beads(
    lattice: Lattice, features: Features, coverage: float, network: Network | str
) -> tuple[Alignment, Features]:
    """Return the best beads with their posteriors, and the features that calibrate the paired."""
    lattice = lattice._replace(scores=lattice.scores + log_odds(network, features))
    path, posterior = decode(lattice, posteriors(lattice))
    is_paired = lattice.beads.is_paired[path]
    words, translated, tokens = (
        features[f"source_{name}"] + features[f"target_{name}"]
        for name in ("diagonal", "translated", "tokens")
    )
    own = {
        "words": np.arcsinh(words[path] / 4),
        "translated": np.sqrt(translated[path] / (tokens[path] + 2)),
        "length": features["length_score"][path],
        "score": np.arcsinh(lattice.scores[path]),
        "doubt": 1 - posterior,
        "cosine": features["encoder_cosine"][path],
    }
    evidence = {"log_odds": np.log((posterior + 1e-3) / (1 - posterior + 1e-3))[is_paired]}
    pairs = np.full(is_paired.sum(), is_paired.sum())
    for name, of_all in own.items():
        evidence[name] = values = of_all[is_paired].astype(np.float64)
        evidence[f"near_{name}"] = uniform_filter1d(values, _NEIGHBOURS, mode="reflect")
        evidence[f"mean_{name}"] = values.sum() / (pairs + _PRIOR_BEADS)
    near_paired = uniform_filter1d(is_paired.astype(np.float64), _NEIGHBOURS, mode="reflect")
    evidence["near_paired"] = near_paired[is_paired]
    evidence["shortness"] = _PRIOR_BEADS / (pairs + _PRIOR_BEADS)
    evidence["coverage"] = np.full(len(pairs), coverage)
    evidence["encoder"] = features["encoder"][path][is_paired]
    return Alignment(lattice.beads.take(path), posterior), evidence


def calibrated(alignment: Alignment, evidence: Features, network: Network | str) -> Alignment:
    """Return an alignment with the calibrated score of each paired bead."""
    beads, scores = alignment.beads, alignment.scores.copy()
    scores[beads.is_paired] = logistic(log_odds(network, evidence))
    return Alignment(beads, scores)
