"""Formats the output of `align`, which has one line for each line of input."""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from phrasemill.formats.moses_escaping import BARS
from phrasemill.formats.pairs import Reject
from phrasemill.settings import Symmetrization
from phrasemill_aligner.standalone.results import AlignedBatch, AlignedPair

# Some programs end a line at these, which JSON allows in a string.
_LINE_ENDS = {point: f"\\u{point:04x}" for point in (0x85, 0x2028, 0x2029)}


class LinkFormat(NamedTuple):
    """Which links are printed, and whether bare, with a score or as JSON."""

    symmetrize: Symmetrization | None
    score: bool
    json: bool

    def lines(self, batch: AlignedBatch) -> list[str]:
        """Return a line for each pair of a batch."""
        if self.json:
            return list(map(json_line, batch.pairs()))
        if self.score:
            return list(map(f"{{}}{BARS}{{:.4f}}".format, batch.pharaoh_lines(), batch.score))
        return batch.pharaoh_lines()

    def empty_line(self, error: str | None) -> str:
        """Return the line that stands for a blank or rejected line of input."""
        if self.json:
            return json_line(AlignedPair(error=error))
        return f"{BARS}{0:.4f}" if self.score else ""


class LineSequencer:
    """Keeps the output in step with the input, by filling in for lines that were no pair."""

    def __init__(self, link_format: LinkFormat) -> None:
        self._format = link_format
        self._last_line = 0
        self._reasons: dict[int, str] = {}

    def add_reject(self, reject: Reject) -> None:
        """Remember why a line was rejected, if the format shows it."""
        if self._format.json:
            self._reasons[reject.line] = reject.reason

    def lines_up_to(self, last: int, aligned: Iterable[tuple[int, str]] = ()) -> bytes:
        """Return the output as far as line `last`. `aligned` has the pairs' lines, by number."""
        known = dict(aligned)
        numbers = range(self._last_line + 1, last + 1)
        self._last_line = max(last, self._last_line)
        lines = (
            known[k] if k in known else self._format.empty_line(self._reasons.pop(k, None))
            for k in numbers
        )
        return "".join(f"{line}\n" for line in lines).encode()


def json_line(value: object) -> str:
    """Return a value as JSON that every program takes for one line."""
    return json.dumps(value, ensure_ascii=False, default=_slots_as_dict).translate(_LINE_ENDS)


def _slots_as_dict(record: Any) -> dict[str, object]:
    """Return a record's fields, but for `names` where there is no tagger of names."""
    fields = {name: getattr(record, name) for name in record.__slots__}
    return {name: v for name, v in fields.items() if name != "names" or v is not None}
