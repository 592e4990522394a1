"""What `align` prints: one line for each line of input."""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from phrasemill.formats.moses import BARS
from phrasemill.formats.pairs import Reject
from phrasemill.settings import Symmetrization
from phrasemill_aligner.standalone.results import AlignedBatch, AlignedPair

# Some programs end a line at these, which JSON allows in a string.
_LINE_ENDS = {point: f"\\u{point:04x}" for point in (0x85, 0x2028, 0x2029)}


class Showing(NamedTuple):
    symmetrize: Symmetrization | None
    score: bool
    json: bool

    def lines(self, batch: AlignedBatch) -> list[str]:
        if self.json:
            return list(map(_as_json, batch.pairs()))
        if self.score:
            return list(map(f"{{}}{BARS}{{:.4f}}".format, batch.pharaoh_lines(), batch.score))
        return batch.pharaoh_lines()

    def nothing(self, error: str | None) -> str:
        if self.json:
            return _as_json(AlignedPair(error=error))
        return f"{BARS}{0:.4f}" if self.score else ""


class LineKeeper:
    """Puts a line in for each line of input that was no pair."""

    def __init__(self, showing: Showing) -> None:
        self._showing, self._done = showing, 0
        self._reasons: dict[int, str] = {}

    def note(self, reject: Reject) -> None:
        if self._showing.json:
            self._reasons[reject.line] = reject.reason

    def up_to(self, last: int, made: Iterable[tuple[int, str]] = ()) -> bytes:
        """The output as far as this line of input. `made` has the pairs' lines, by number."""
        known, numbers = dict(made), range(self._done + 1, last + 1)
        self._done = max(last, self._done)
        lines = (
            known[k] if k in known else self._showing.nothing(self._reasons.pop(k, None))
            for k in numbers
        )
        return "".join(f"{line}\n" for line in lines).encode()


def _as_json(pair: AlignedPair) -> str:
    return json.dumps(pair, ensure_ascii=False, default=_fields).translate(_LINE_ENDS)


def _fields(record: Any) -> dict[str, object]:
    return {name: getattr(record, name) for name in record.__slots__}
