"""One translation of a term, as every format of the glossary has it."""

from typing import NamedTuple


class Row(NamedTuple):
    source: str
    target: str
    occurrences: int
    score: float
    source_example: str
    target_example: str
    variants: str  # Other forms of either side.
    verdict: str


HEADER = [{"occurrences": "count"}.get(name, name.replace("_", " ")) for name in Row._fields]
