import numpy as np
import pytest

from phrasemill.batch.columns import Links
from phrasemill.settings import Symmetrization
from phrasemill_aligner.symmetrization import joined

FORWARD = {(0, 0), (1, 1), (1, 2), (1, 3), (0, 5), (6, 7)}
REVERSE = {(0, 0), (1, 1), (2, 1), (4, 7)}
GROWN = {(0, 0), (1, 1), (1, 2), (1, 3), (2, 1)}


@pytest.mark.parametrize(
    ("how", "expected"),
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
def test_each_heuristic(how, expected):
    every = sorted(FORWARD | REVERSE) * 2
    ways = (np.array([link in way for link in every]) for way in (FORWARD, REVERSE))
    links = Links.of([sorted(set(every)), [], sorted(set(every))])
    assert joined(links, *ways, Symmetrization(how)).tolist() == [x in expected for x in every]
