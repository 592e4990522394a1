import numpy as np
import pytest

from phrasemill.batch.columns import Links
from phrasemill.settings import Symmetrization
from phrasemill_aligner.symmetrization import combine

FORWARD = {(0, 0), (1, 1), (1, 2), (1, 3), (0, 5), (6, 7)}
REVERSE = {(0, 0), (1, 1), (2, 1), (4, 7)}
GROWN = {(0, 0), (1, 1), (1, 2), (1, 3), (2, 1)}


@pytest.mark.parametrize(
    ("heuristic", "expected"),
    [
        ("forward", FORWARD),
        ("reverse", REVERSE),
        ("intersect", FORWARD & REVERSE),
        ("union", FORWARD | REVERSE),
        ("grow-diag", GROWN),
        ("grow-diag-final", GROWN | {(0, 5), (6, 7), (4, 7)}),
        ("grow-diag-final-and", GROWN | {(6, 7)}),
    ],
)
def test_each_heuristic(heuristic, expected):
    every = sorted(FORWARD | REVERSE) * 2
    directions = (
        np.array([link in direction for link in every]) for direction in (FORWARD, REVERSE)
    )
    links = Links.of([sorted(set(every)), [], sorted(set(every))])
    assert combine(links, *directions, Symmetrization(heuristic)).tolist() == [
        x in expected for x in every
    ]
