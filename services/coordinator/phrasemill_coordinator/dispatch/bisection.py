"""Finds the pairs for which a batch fails, by trying ever smaller parts of it."""

# A part that fails is split into this many. A worker's death takes seconds to notice, so few rounds
# of many parts are quicker than halving: 2,000 pairs are down to one in four.
FAN_OUT = 8
# A pair is a poison pair once it has failed alone this often. Once might be chance.
FAILURES_ALONE = 2
# With this many, and no probe passed, a fault in the workers is likelier than in the pairs.
MAX_POISON_PAIRS = 32


class Bisection:
    """The search for one batch's poison pairs. Each part is a range of positions in the batch."""

    def __init__(self, pairs: int) -> None:
        self.untried = _split(range(pairs))  # The last is to be tried first.
        self.failing: dict[int, str] = {}  # The error, by position in the batch.
        self._failures_alone = [0] * pairs
        self._has_passed = False

    @property
    def is_hopeless(self) -> bool:
        """Return whether the fault seems to be in the workers, so that probing should stop."""
        return len(self.failing) >= MAX_POISON_PAIRS and not self._has_passed

    def record_success(self) -> None:
        self._has_passed = True

    def record_failure(self, part: range, error: str) -> None:
        """Queue the smaller parts of a part that failed, unless it is now a known poison pair."""
        if len(part) == 1:
            self._failures_alone[part.start] += 1
            if self._failures_alone[part.start] >= FAILURES_ALONE:
                self.failing[part.start] = error
                return
        self.untried += _split(part)


def _split(part: range) -> list[range]:
    """Return up to `FAN_OUT` parts of a range, last first."""
    size = max(-(-len(part) // FAN_OUT), 1)
    return [part[start : start + size] for start in reversed(range(0, len(part), size))]
