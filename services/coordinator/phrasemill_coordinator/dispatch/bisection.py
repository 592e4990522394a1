"""Finds the pairs for which a batch fails, by trying ever smaller parts of it."""

# A part that fails is cut into this many. A worker's death takes seconds to notice, so few rounds
# of many parts are quicker than halving: 2,000 pairs are down to one in four.
FAN_OUT = 8
# A pair is guilty once it has failed alone this often. Once might be chance.
FAILURES_ALONE = 2
# With this many guilty and no part cleared, a fault in the workers is likelier than in the pairs.
MOST_FAILING = 32


class Bisection:
    def __init__(self, pairs: int) -> None:
        self.untried = _split(range(pairs))  # The last is to be tried first.
        self.failing: dict[int, str] = {}  # The error, by place in the batch.
        self._failures: dict[int, int] = {}
        self._has_cleared = False

    @property
    def is_hopeless(self) -> bool:
        return len(self.failing) >= MOST_FAILING and not self._has_cleared

    def record_success(self) -> None:
        self._has_cleared = True

    def record_failure(self, part: range, error: str) -> None:
        if len(part) == 1:
            self._failures[part.start] = self._failures.get(part.start, 0) + 1
            if self._failures[part.start] >= FAILURES_ALONE:
                self.failing[part.start] = error
                return
        self.untried += _split(part)


def _split(part: range) -> list[range]:
    size = max(-(-len(part) // FAN_OUT), 1)
    return [part[start : start + size] for start in reversed(range(0, len(part), size))]
