"""The glossary for spreadsheets and for DeepL, and the report of rival translations."""

import re
from collections.abc import Iterator

import numpy as np

from phrasemill.api.export_formats import ExportFormat
from phrasemill.formats.writers.delimited import csv_lines
from phrasemill.formats.writers.rows import Rows
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.occurrences import Scan
from phrasemill.storage.verdicts import VERDICTS
from phrasemill.text.sentences import as_written
from phrasemill_coordinator.exports import tbx
from phrasemill_coordinator.exports.export import Export
from phrasemill_coordinator.glossary.rows import HEADER, GlossaryRow
from phrasemill_coordinator.glossary.term_selection import glossary
from phrasemill_coordinator.glossary.terms import Term
from phrasemill_coordinator.glossary.translations import Translation, match_key

# DeepL's limits, in bytes: on a term, and on all of them.
DEEPL_TERM, DEEPL_GLOSSARY = 1024, 10_000_000
_NOT_FOR_DEEPL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def term_rows(export: Export) -> Rows:
    """Write each term's best translation, or its `top` best."""
    return _as_rows(_best_translations(export))


def inconsistent_rows(export: Export) -> Rows:
    """Write the terms that have several well-attested translations, with each of those."""
    competing = map(Term.competing_translations, glossary(export.store, export.selection))
    return _as_rows(rows_of(export.store, [group for group in competing if len(group) > 1]))


def termbase(export: Export) -> list[bytes]:
    """Write the terms that have a translation, as TBX."""
    terms = [rows for rows in _best_translations(export) if rows[0].target]
    is_old = export.format is ExportFormat.TBX_2008
    return [tbx.document(terms, stored_settings(export.store).pair, is_old=is_old)]


def _best_translations(export: Export) -> list[list[GlossaryRow]]:
    terms, top = glossary(export.store, export.selection), export.selection.top or 1
    return rows_of(export.store, [term.translations[:top] for term in terms])


def _as_rows(terms: list[list[GlossaryRow]]) -> Rows:
    columns = dict(zip(HEADER, GlossaryRow.__annotations__.values(), strict=True))
    return Rows.of(columns, [[row for rows in terms for row in rows]])


def rows_of(store: Transaction, chosen: list[list[Translation]]) -> list[list[GlossaryRow]]:
    places = [one.example for own in chosen for one in own if one.example is not None]
    sentences = Scan(store).sentences(np.array(places, np.int64))

    def row(one: Translation, source: str) -> GlossaryRow:
        example = ("", "") if one.example is None else sentences[one.example]
        forms = [as_written(side) for v in (one, *one.variants) for side in (v.source, v.target)]
        shown = {match_key(source), match_key(one.target)}
        return GlossaryRow(
            as_written(source),
            as_written(one.target),
            one.count,
            round(one.score, SCORE_DIGITS),
            as_written(example[0]),
            as_written(example[1]),
            "; ".join(dict.fromkeys(form for form in forms if match_key(form) not in shown)),
            VERDICTS[one.verdict_rank] or "",
        )

    return [[row(one, own[0].source) for one in own] for own in chosen]


def deepl_lines(export: Export) -> Iterator[bytes]:
    """Write each source once, whatever its case, and as many of the best as DeepL takes."""
    seen, size, is_csv = set(), 0, bool(export.selection.file_type)
    for row, *_ in _best_translations(export):
        source, target = (_NOT_FOR_DEEPL.sub(" ", side).strip() for side in row[:2])
        sides = source.encode(), target.encode()
        if source.casefold() in seen or not all(0 < len(side) <= DEEPL_TERM for side in sides):
            continue
        seen.add(source.casefold())
        line = csv_lines([(source, target)]) if is_csv else b"%b\t%b\n" % sides
        if (size := size + len(line)) > DEEPL_GLOSSARY:
            return
        yield line
