"""Tests of the HMM kernels against a sum over every alignment."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill_aligner.hmm.forward_backward import (
    BAND,
    LANES,
    NULL,
    WINDOW,
    Jumps,
    diagonal_posteriors,
    hmm_posteriors,
)


def random_emissions(words, steps, seed):
    generator = np.random.default_rng(seed)
    emission = np.zeros((steps, (words + LANES) // LANES * LANES), np.float32)
    emission[:, 1 : words + 1] = generator.uniform(0.01, 1, (steps, words))
    return emission, generator.uniform(0.01, 1, steps).astype(np.float32)


def brute_force(emission, null_emission, words, jumps):
    def weight(width):
        return jumps.far + (jumps.near[width + WINDOW] if abs(width) <= WINDOW else 0)

    posterior, counts, total = np.zeros(emission.shape), np.zeros(BAND + 1), 0
    for path in product(range(words + 1), repeat=len(emission)):  # 0 is NULL.
        probability, position, widths = 1.0, 0, []
        for j, state in enumerate(path):
            if not state:
                probability *= NULL * null_emission[j]
                continue
            anywhere = sum(weight(other - position) for other in range(1, words + 1))
            probability *= (1 - NULL) * weight(state - position) / anywhere * emission[j, state]
            widths.append(state - position)
            position = state
        probability /= np.sqrt(1 + words - position)
        total += probability
        posterior[range(len(path)), path] += probability
        for width in widths:
            counts[width + WINDOW if abs(width) <= WINDOW else BAND] += probability
    posterior[:, 0] = 0
    return posterior / total, counts / total


@given(st.sampled_from([(1, 1), (1, 4), (3, 3), (4, 2), (7, 2), (8, 2), (16, 2)]), st.integers(0))
def test_posteriors_and_jump_counts(shape, seed):
    emission, null_emission = random_emissions(*shape, seed)
    jumps = Jumps(np.random.default_rng(seed).random(BAND, np.float32), np.float32(0.05))
    counts = np.zeros(BAND + 1)
    actual = hmm_posteriors(emission, null_emission, shape[0], jumps, counts)
    posterior, expected_counts = brute_force(emission, null_emission, shape[0], jumps)
    assert actual == pytest.approx(posterior, abs=1e-4)
    assert counts == pytest.approx(expected_counts, abs=1e-4)


@pytest.mark.parametrize("tension", [0.0, 3.0])
def test_diagonal_posteriors(tension):
    emission, null_emission = random_emissions(5, 4, 0)
    distance = abs((np.arange(5) + 0.5) / 5 - (np.arange(4)[:, None] + 0.5) / 4)
    prior = (1 + tension * distance) ** -2
    joint = (1 - NULL) * prior / prior.sum(axis=1, keepdims=True) * emission[:, 1:6]
    expected = joint / (joint.sum(axis=1) + NULL * null_emission)[:, None]
    actual = diagonal_posteriors(emission, null_emission, 5, tension)
    assert actual[:, 1:6] == pytest.approx(expected, abs=1e-5)
