"""Fits the potential of the sentence aligner's semi-Markov CRF: a linear model and a small network.

The gradient for a bead's score is its posterior, less its posterior on the paths that have the most
gold beads. So gold beads that cross, or are too large for the lattice, do no harm.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.ml.network import Network, swapped_order
from phrasemill.numeric.arrays import Array, Floats
from phrasemill_miner.alignment.lattice import posteriors
from phrasemill_miner.networks import columns_of
from training.bead_samples import BeadSample
from training.networks import rounded

# The result is the mean of several networks. One alone varies by half a point of F1.
NETWORKS, UNITS, EPOCHS, LEARNING_RATE = 4, 16, 12, 0.01
LINEAR_PENALTY, PENALTY = 0.05, 0.006  # For a step of 200 beads.
STEP_BEADS = 200
MAX_BEADS = 1000  # A whole book would outweigh the rest, so only its variants are used.
MARGIN = 0.5  # By which a gold bead must beat the others, as in softmax-margin training.
GOLD_BONUS = 30.0
ENCODER_SHARE = 0.4  # Of the steps that see the encoder's features.
ENCODER_GAIN = 4  # Its cosines differ little between beads, so the penalty would hold them back.
MIN_SCALE = 0.3  # A rare feature is not scaled up further, so that it keeps a small weight.


def fit_potential(samples: Sequence[BeadSample]) -> Network:
    """Return a network whose mean output for both orders of the sides is a bead's potential."""
    samples = [sample for sample in samples if 0 < len(sample.gold) <= MAX_BEADS]
    names = tuple(samples[0].features)
    swap = swapped_order(names)
    rows = [columns_of(sample.features).T for sample in samples]
    scale = np.sqrt((np.vstack(rows) ** 2).mean(axis=0))
    scale = np.maximum((scale + scale[swap]) / 2, MIN_SCALE)
    scale /= np.array([ENCODER_GAIN if "encoder_" in name else 1 for name in names], np.float32)
    rows = [np.ascontiguousarray(own / scale) for own in rows]
    fits = [_fit(samples, rows, names, np.random.default_rng(seed)) for seed in range(NETWORKS)]
    linear = np.mean([fit[0] for fit in fits], axis=0)
    # The linear part is two units, since x = max(x, 0) - max(-x, 0).
    weights = np.vstack([linear, -linear, *(fit[1].T for fit in fits)])
    output = np.concatenate([[1, -1], *(fit[3] / NETWORKS for fit in fits)])
    return Network(
        features=list(names),
        hidden_weights=rounded(weights / scale).tolist(),
        hidden_bias=rounded(np.concatenate([[0, 0], *(fit[2] for fit in fits)])).tolist(),
        output_weights=rounded(2 * output).tolist(),
        output_bias=0.0,
    )


def _fit(
    samples: Sequence[BeadSample],
    rows: list[Floats],
    names: Sequence[str],
    random: np.random.Generator,
) -> list[Array]:
    """Train by Adam, and return the parameters averaged over the later half of the steps."""
    swap, is_kept = swapped_order(names), np.array(["encoder" not in name for name in names])
    hidden, output = (0.1 * random.standard_normal(shape) for shape in ((len(names), UNITS), UNITS))
    parameters = [p.astype("f4") for p in (np.zeros(len(names)), hidden, np.zeros(UNITS), output)]
    means, squares, average = ([np.zeros_like(p) for p in parameters] for _ in range(3))
    order = np.concatenate([random.permutation(len(samples)) for _ in range(EPOCHS)])
    for step, index in enumerate(order, 1):
        x = rows[index] if random.random() < ENCODER_SHARE else rows[index] * is_kept
        for k, gradient in enumerate(_gradients(parameters, samples[index], x, x[:, swap])):
            means[k] += 0.1 * (gradient - means[k])
            squares[k] += 0.01 * (gradient**2 - squares[k])
            parameters[k] -= (
                LEARNING_RATE * means[k] / (np.sqrt(squares[k] / (1 - 0.99**step)) + 1e-8)
            )
            if step > len(order) // 2:
                average[k] += (parameters[k] - average[k]) / (step - len(order) // 2)
    return average


def _gradients(
    parameters: list[Array], sample: BeadSample, x: Floats, swapped: Floats
) -> list[Array]:
    """Return the gradient of one document's loss for each parameter."""
    linear, hidden, bias, output = parameters
    units = [np.maximum(rows @ hidden + bias, 0) for rows in (x, swapped)]
    scores = sample.lattice.scores + (x + swapped) @ linear + sum(units) @ output
    expected, wanted = (
        posteriors(sample.lattice._replace(scores=scores + bonus * sample.is_gold)).alone
        for bonus in (-MARGIN, GOLD_BONUS)
    )
    error = ((expected - wanted) / STEP_BEADS).astype(np.float32)
    errors = [np.outer(error, output) * (own > 0) for own in units]
    share = min(len(sample.gold) / STEP_BEADS, 1)
    return [
        error @ (x + swapped) + share * LINEAR_PENALTY * linear,
        x.T @ errors[0] + swapped.T @ errors[1] + share * PENALTY * hidden,
        (errors[0] + errors[1]).sum(axis=0),
        error @ sum(units) + share * PENALTY * output,
    ]
