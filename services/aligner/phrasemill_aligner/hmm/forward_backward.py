"""Link posteriors for one pair in one direction (Vogel, Ney and Tillmann 1996).

The words of one side are emitted in turn from states: state i + 1 is word i of the other side,
and state 0, before the sentence, emits nothing. Each state has a NULL twin, which emits an
unlinked word and remembers the position (Och and Ney 2003). A jump's weight depends on its width
alone, and is the same for all widths beyond `WINDOW`, so a step costs I * WINDOW and not I * I.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Floats
from phrasemill.numeric.kernels import vector_kernel

WINDOW = 12
BAND = 2 * WINDOW + 1

# A row of states is padded to a multiple of this, so that vector loops have no remainder.
LANES = 8

NULL = np.float32(0.2)  # The probability of emitting from NULL; 0.1 and 0.3 score alike.


class Jumps(NamedTuple):
    """The weights of the HMM's jumps.

    A jump of width d has weight `far + near[d + WINDOW]`, or `far` outside the window.
    """

    near: Floats
    far: np.float32


class Trellis(NamedTuple):
    """The working arrays of the forward-backward algorithm.

    The rows of `leaving` and `arriving` have WINDOW zeros at each end, to spare bounds tests.
    """

    leaving: Floats  # [j, i]: the forward mass at i before word j, times `normalizer[i]`.
    arriving: Floats  # [j, i]: word j's emission from i, times the backward mass there.
    normalizer: Floats  # [i]: turns the weight of a jump from i into its probability.
    scale: Floats  # [j]: the factor that keeps the forward mass summing to 1.
    posterior: Floats  # [j, i]: after `_forward`, only the forward part of it.


@vector_kernel
def hmm_posteriors(
    emission: Floats, null_probs: Floats, words: int, jumps: Jumps, jump_counts: Doubles
) -> Floats:
    """Return the probability that each word came from each state, in the shape of `emission`.

    `emission` is (J, states): columns 1 to `words` are p(word j | state), and the rest are 0.
    Expected jumps are added to `jump_counts`: (BAND + 1), by width, with the far ones last.
    """
    steps, states = emission.shape
    trellis = Trellis(
        np.zeros((steps + 1, states + 2 * WINDOW), np.float32),
        np.zeros((steps + 1, states + 2 * WINDOW), np.float32),
        _normalizers(words, states, jumps),
        np.empty(steps, np.float32),
        np.empty((steps, states), np.float32),
    )
    mass = _forward(emission, null_probs, jumps, trellis)
    _backward(emission, null_probs, jumps, _final_mass(words, mass), trellis)
    _count_jumps(trellis, jumps, jump_counts)
    return trellis.posterior


@vector_kernel
def diagonal_posteriors(emission: Floats, null_probs: Floats, words: int, tension: float) -> Floats:
    """Return posteriors as `hmm_posteriors` does, but under a diagonal prior (Dyer et al. 2013).

    Each word chooses its state independently. The prior is (1 + tension * |i/I - j/J|) ** -2, so
    with no tension this is IBM Model 1.
    """
    steps, states = emission.shape
    posterior = np.empty((steps, states), np.float32)
    position, is_word = np.empty(states, np.float32), np.empty(states, np.float32)
    for i in range(states):
        position[i], is_word[i] = (i - 0.5) / words, 1 <= i <= words
    for j in range(steps):
        here = np.float32((j + 0.5) / steps)
        priors = total = np.float32(0)
        for i in range(states):
            distance = np.float32(1) + np.float32(tension) * abs(position[i] - here)
            prior = is_word[i] / (distance * distance)
            posterior[j, i] = emission[j, i] * prior
            priors += prior
            total += emission[j, i] * prior
        total += priors * null_probs[j] * NULL / (np.float32(1) - NULL)
        for i in range(states):
            posterior[j, i] /= total
    return posterior


@vector_kernel
def _normalizers(words: int, states: int, jumps: Jumps) -> Floats:
    """Return for each state the factor that turns the weights of its jumps into probabilities."""
    is_word = np.zeros((1, states + 2 * WINDOW), np.float32)
    for i in range(words):
        is_word[0, WINDOW + 1 + i] = 1
    normalizer = np.empty(states, np.float32)
    _correlate(is_word, 0, jumps.near, jumps.far * np.float32(words), normalizer)
    for i in range(states):
        normalizer[i] = (np.float32(1) - NULL) / normalizer[i]
    return normalizer


@vector_kernel
def _forward(emission: Floats, null_probs: Floats, jumps: Jumps, trellis: Trellis) -> Floats:
    """Run the forward recursion, and return the mass at each position after the last word.

    A position's mass includes its NULL twin's.
    """
    leaving, _, normalizer, scale, posterior = trellis
    steps, states = emission.shape
    mirrored = np.empty(BAND, np.float32)
    for d in range(BAND):
        mirrored[d] = jumps.near[BAND - 1 - d]
    mass, reach = np.zeros(states, np.float32), np.empty(states, np.float32)
    mass[0] = 1
    for j in range(steps):
        total = np.float32(0)
        for i in range(states):
            leaving[j, WINDOW + i] = mass[i] * normalizer[i]
            total += mass[i] * normalizer[i]
        _correlate(leaving, j, mirrored, jumps.far * total, reach)
        stay, total = NULL * null_probs[j], np.float32(0)
        for i in range(states):
            posterior[j, i] = reach[i] * emission[j, i]
            mass[i] = mass[i] * stay + reach[i] * emission[j, i]
            total += mass[i]
        scale[j] = factor = np.float32(1) / total
        for i in range(states):
            mass[i] *= factor
    return mass


@vector_kernel
def _final_mass(words: int, mass: Floats) -> Floats:
    """Return the backward mass after the last word, which mildly favours the last position."""
    ending = np.zeros(len(mass), np.float32)
    for i in range(words + 1):
        ending[i] = np.float32(1) / np.sqrt(np.float32(1 + words - i))
    total = _dot(ending, mass)
    for i in range(len(ending)):
        ending[i] /= total
    return ending


@vector_kernel
def _backward(
    emission: Floats, null_probs: Floats, jumps: Jumps, mass: Floats, trellis: Trellis
) -> None:
    """Run the backward recursion from the final `mass`, and complete `trellis.posterior`."""
    _, arriving, normalizer, scale, posterior = trellis
    steps, states = emission.shape
    reach = np.empty(states, np.float32)
    for done in range(steps):
        j = steps - 1 - done
        factor, total = scale[j], np.float32(0)
        for i in range(states):
            mass[i] *= factor
            posterior[j, i] *= mass[i]
        for i in range(states):
            arriving[j, WINDOW + i] = emission[j, i] * mass[i]
            total += emission[j, i] * mass[i]
        _correlate(arriving, j, jumps.near, jumps.far * total, reach)
        stay = NULL * null_probs[j]
        for i in range(states):
            mass[i] = mass[i] * stay + normalizer[i] * reach[i]


@vector_kernel
def _correlate(rows: Floats, j: int, weights: Floats, base: np.float32, out: Floats) -> None:
    """Set out[i] to base + the sum over d of weights[d] * rows[j, i + d]."""
    for i in range(len(out)):
        total = base
        for d in range(BAND):
            total += weights[d] * rows[j, i + d]
        out[i] = total


@vector_kernel
def _count_jumps(trellis: Trellis, jumps: Jumps, counts: Doubles) -> None:
    """Add the expected number of jumps of each width to `counts`, with the far ones last."""
    # The zeros between rows let one long dot product stand for all the steps.
    size = trellis.leaving.size - trellis.leaving.shape[1]
    leaving, arriving = trellis.leaving.ravel()[WINDOW : WINDOW + size], trellis.arriving.ravel()
    far = _sum(trellis.posterior.ravel())
    for d in range(BAND):
        count = (jumps.far + jumps.near[d]) * _dot(leaving, arriving[d : d + size])
        counts[d] += count
        far -= count
    counts[BAND] += max(far, 0)


@vector_kernel
def _dot(a: Floats, b: Floats) -> np.float32:
    total = np.float32(0)
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@vector_kernel
def _sum(values: Floats) -> np.float32:
    total = np.float32(0)
    for k in range(len(values)):
        total += values[k]
    return total
