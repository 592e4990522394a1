"""The rows that every format of the glossary is written from."""

from typing import NamedTuple


class GlossaryRow(NamedTuple):
    """One translation of a term, with an example of its use."""

    source: str
    target: str
    occurrences: int
    score: float
    source_example: str
    target_example: str
    variants: str  # Other forms of either side.
    verdict: str
    type: str = ""  # Of a name. The column is there only if the workspace has a tagger of names.


HEADER = [{"occurrences": "count"}.get(f, f.replace("_", " ")) for f in GlossaryRow._fields]
