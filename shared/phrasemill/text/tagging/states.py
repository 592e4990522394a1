"""The tags B, I, E and S, for a unit that begins, is inside, ends or is the whole of a span.

With several types of span, state `4 * type + tag` has a type and a tag. A tagger of names has one
more state, for the units outside any.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.ml.crf import best_states
from phrasemill.numeric.arrays import Bools, Floats, Ints, expand_ranges

BEGIN, INSIDE, END, SINGLE = range(4)
TAGS = "BIES"
OUTSIDE = "O"
_FORBIDDEN = np.float32(-1e6)  # Far below any score, and yet finite, so that a path always exists.


def state_names(types: Sequence[str]) -> list[str]:
    """Return the states of a tagger of names, or with no types, those of a segmenter."""
    return [*(f"{tag}-{name}" for name in types for tag in TAGS), OUTSIDE] if types else [*TAGS]


def types_of(states: Sequence[str]) -> list[str]:
    """Return the types from which `state_names` made these states."""
    return [state[2:] for state in states[:-1:4] if state[2:]]


def span_tags(sizes: Ints) -> Ints:
    """Return the tag of each unit of some spans, none of them empty, one span after another."""
    place, size = expand_ranges(np.zeros_like(sizes), sizes), sizes.repeat(sizes)
    is_last = place == size - 1
    return np.where(place == 0, np.where(is_last, SINGLE, BEGIN), np.where(is_last, END, INSIDE))


def starts_span(states: Ints) -> Bools:
    """Return which states follow a boundary. The state outside any span is tagged as B is."""
    starts: Bools = (states % 4 == BEGIN) | (states % 4 == SINGLE)
    return starts


def decode(
    emissions: Floats,
    transitions: Floats,
    first: Ints,
    must_start: Bools | np.bool_,
    must_go_on: Bools | np.bool_,
) -> Ints:
    """Return the best well-formed sequence of states. This overwrites `emissions`.

    There is a boundary before each unit that `must_start`, and none before one that `must_go_on`.
    """
    states = np.arange(len(transitions))
    starts, kind = starts_span(states), states // 4
    is_open = (states % 4 <= INSIDE) & (kind < len(states) // 4)
    is_allowed = np.where(is_open[:, None], ~starts & (kind[:, None] == kind), starts)
    is_edge = np.zeros(len(emissions) + 1, np.bool_)
    is_edge[first] = True
    emissions[np.ix_(must_start | is_edge[:-1], ~starts)] += _FORBIDDEN
    emissions[np.ix_(must_go_on & ~is_edge[:-1], starts)] += _FORBIDDEN
    emissions[np.ix_(is_edge[1:], is_open)] += _FORBIDDEN
    return best_states(emissions, np.where(is_allowed, transitions, _FORBIDDEN), first)
