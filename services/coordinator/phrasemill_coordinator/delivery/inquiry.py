"""Finds the pairs for which a batch fails, by trying ever smaller parts of it."""

# A part that fails is cut into this many. A worker's death takes seconds to notice, so few rounds
# of many parts are quicker than halving: 2,000 pairs are down to one in four.
WAYS = 8
# A pair is guilty once it has failed alone this often. Once might be chance.
FAILURES_ALONE = 2
# With this many guilty and no part cleared, a fault in the workers is likelier than in the pairs.
MOST_GUILTY = 32


class Inquiry:
    def __init__(self, pairs: int) -> None:
        self.untried = _cut(range(pairs))  # The last is to be tried first.
        self.guilty: dict[int, str] = {}  # The error, by place in the batch.
        self._failures: dict[int, int] = {}
        self._has_cleared = False

    @property
    def is_hopeless(self) -> bool:
        return len(self.guilty) >= MOST_GUILTY and not self._has_cleared

    def clear(self) -> None:
        self._has_cleared = True

    def blame(self, part: range, error: str) -> None:
        if len(part) == 1:
            self._failures[part.start] = self._failures.get(part.start, 0) + 1
            if self._failures[part.start] >= FAILURES_ALONE:
                self.guilty[part.start] = error
                return
        self.untried += _cut(part)


def _cut(part: range) -> list[range]:
    size = max(-(-len(part) // WAYS), 1)
    return [part[start : start + size] for start in reversed(range(0, len(part), size))]
