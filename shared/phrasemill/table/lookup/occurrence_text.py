"""The text of an occurrence, as people read it."""

from phrasemill.languages import SIDES
from phrasemill.storage.occurrences import Columns
from phrasemill.text.phrase_ids import NUMBERED_GAPS
from phrasemill.text.sentences import as_written, excerpt


def phrase(columns: Columns, row: int, side: int, sentence: str) -> str:
    """Return one side of an occurrence, with a numbered mark in place of each gap."""
    start, end = (int(columns[f"{SIDES[side]}_{edge}"][row]) for edge in ("start", "end"))
    gap_bytes = int(columns["gaps"][row] if "gaps" in columns else 0).to_bytes(8, "little")
    gaps = zip(gap_bytes[2 * side :: 4], gap_bytes[2 * side + 1 :: 4], NUMBERED_GAPS, strict=True)
    pieces, at = [], start
    for gap_start, gap_stop, mark in sorted(gaps):
        if gap_stop:
            pieces += [_words(sentence, at, start + gap_start - 1), mark]
            at = start + gap_stop
    return " ".join(filter(None, [*pieces, _words(sentence, at, end)]))


def head_word(columns: Columns, row: int, side: int, sentence: str) -> str:
    """Return the head word of one side of an occurrence, or "" if that side has no label."""
    name = SIDES[side]
    head = int(columns[f"{name}_start"][row]) + int(columns[f"{name}_head"][row])
    return _words(sentence, head, head) if columns[f"{name}_label"][row] else ""


def _words(sentence: str, start: int, end: int) -> str:
    return as_written(excerpt(sentence, start, end)) if start <= end else ""
