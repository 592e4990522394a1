from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.ml.crf import gradients, log_partitions
from phrasemill_extractor.chunking.crossing import Chunks
from phrasemill_extractor.chunking.n_best import Lattice, best_paths, chunk_roles

STATES = 5
RANDOM_CHAINS = given(st.integers(1, 4), st.integers(0, 1000))


def random_chain(size, seed):
    generator = np.random.default_rng(seed)
    return (generator.random((rows, STATES), np.float32) for rows in (size, STATES))


def score(path, emissions, transitions):
    return emissions[range(len(path)), path].sum() + transitions[path[:-1], path[1:]].sum()


@RANDOM_CHAINS
def test_the_partition_and_the_gradients_are_sums_over_every_path(size, seed):
    chain = emissions, transitions = tuple(random_chain(size, seed))
    paths = np.array(list(product(range(STATES), repeat=size)))
    weights = np.exp([score(path, *chain) for path in paths])
    assert log_partitions(*chain, np.array([0, size])) == pytest.approx(
        [np.log(weights.sum())], 1e-4
    )
    weights /= weights.sum()
    weights[seed % len(paths)] -= 1
    expected = np.zeros_like(emissions), np.zeros_like(transitions)
    for path, weight in zip(paths, weights, strict=True):
        expected[0][range(size), path] += weight
        np.add.at(expected[1], (path[:-1], path[1:]), weight)
    for actual, wanted in zip(
        gradients(*chain, paths[seed % len(paths)].copy()), expected, strict=True
    ):
        assert actual == pytest.approx(wanted, abs=1e-4)


@RANDOM_CHAINS
def test_the_best_paths_are_the_best_of_all_that_the_costs_allow(size, seed):
    chain = tuple(random_chain(size, seed))
    costs = np.random.default_rng(seed).choice(np.array([0, 0.5, np.inf], np.float32), (size, 4))
    costs[:, 0] = 0.25

    def total(path):
        if any(
            b and b % 2 == 0 and a not in (b - 1, b) for a, b in zip([0, *path], path, strict=False)
        ):
            return -np.inf
        first = Chunks.of(path).first
        return score(path, *chain) - costs[first[:-1], np.diff(first) - 1].sum()

    totals = sorted(map(total, map(np.array, product(range(STATES), repeat=size))), reverse=True)
    lattice = Lattice(np.array([0, size]), *chain, chunk_roles(STATES), costs)
    states, scores = best_paths(lattice, np.array([True]), 4)
    assert scores[:, 0] == pytest.approx(totals[:4], abs=1e-4)
    assert list(map(total, states[:3])) == pytest.approx(totals[:3], abs=1e-4)
