"""The glossary for spreadsheets and for DeepL, and the report of rival translations."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from phrasemill.api.selection import ExportFormat, Selection
from phrasemill.formats.formula_guard import rows_as_text
from phrasemill.formats.writers.text import csv_lines
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.storage.database import Transaction
from phrasemill.storage.occurrences import Scan
from phrasemill.storage.verdicts import VERDICTS
from phrasemill.text.sentences import written
from phrasemill_coordinator.catalog.database_file import stored_settings
from phrasemill_coordinator.exports import tbx
from phrasemill_coordinator.glossary.rows import HEADER, Row
from phrasemill_coordinator.glossary.term_selection import glossary
from phrasemill_coordinator.glossary.terms import Term
from phrasemill_coordinator.glossary.translations import Translation, key

# DeepL's limits, in bytes: on a term, and on all of them.
DEEPL_TERM, DEEPL_GLOSSARY = 1024, 10_000_000
_NOT_FOR_DEEPL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def glossary_lines(store: Transaction, kind: ExportFormat, selection: Selection) -> Iterator[bytes]:
    terms = glossary(store, selection)
    if kind is ExportFormat.INCONSISTENT:
        chosen = [rivals for rivals in map(Term.rivals, terms) if len(rivals) > 1]
    else:
        chosen = [term.translations[: selection.top or 1] for term in terms]
    groups = rows_of(store, chosen)
    if kind is ExportFormat.DEEPL:
        yield from _deepl_lines((own[0] for own in groups), is_csv=bool(selection.file_type))
    elif kind in (ExportFormat.TBX, ExportFormat.TBX_2008):
        translated = [own for own in groups if own[0].target]
        yield tbx.document(translated, stored_settings(store).pair, is_old=kind != ExportFormat.TBX)
    else:
        yield rows_as_text([HEADER, *(row for own in groups for row in own)])


def rows_of(store: Transaction, chosen: list[list[Translation]]) -> list[list[Row]]:
    places = [one.example for own in chosen for one in own if one.example is not None]
    sentences = Scan(store).sentences(np.array(places, np.int64))

    def row(one: Translation, source: str) -> Row:
        example = ("", "") if one.example is None else sentences[one.example]
        forms = [written(side) for v in (one, *one.variants) for side in (v.source, v.target)]
        shown = {key(source), key(one.target)}
        return Row(
            written(source),
            written(one.target),
            one.count,
            round(one.score, SCORE_DIGITS),
            written(example[0]),
            written(example[1]),
            "; ".join(dict.fromkeys(form for form in forms if key(form) not in shown)),
            VERDICTS[one.verdict_rank] or "",
        )

    return [[row(one, own[0].source) for one in own] for own in chosen]


def _deepl_lines(rows: Iterable[Row], *, is_csv: bool) -> Iterator[bytes]:
    """Each source once, whatever its case, and as many of the best as DeepL takes."""
    seen, size = set(), 0
    for row in rows:
        source, target = (_NOT_FOR_DEEPL.sub(" ", side).strip() for side in row[:2])
        sides = source.encode(), target.encode()
        if source.casefold() in seen or not all(0 < len(side) <= DEEPL_TERM for side in sides):
            continue
        seen.add(source.casefold())
        line = csv_lines([(source, target)]) if is_csv else b"%b\t%b\n" % sides
        if (size := size + len(line)) > DEEPL_GLOSSARY:
            return
        yield line
