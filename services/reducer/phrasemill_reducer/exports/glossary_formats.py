"""The writers of the glossary, and of the report of inconsistently translated terms."""

import re
from collections.abc import Iterator

from phrasemill.api.export_formats import ExportFormat
from phrasemill.formats.writers.delimited import csv_lines
from phrasemill.formats.writers.rows import Rows
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.verdicts import VERDICT_NAMES
from phrasemill.text.folding import Folding
from phrasemill.text.sentences import as_written
from phrasemill_reducer.exports import tbx
from phrasemill_reducer.exports.export import Export
from phrasemill_reducer.glossary.rows import HEADER, GlossaryRow
from phrasemill_reducer.glossary.term_selection import glossary
from phrasemill_reducer.glossary.terms import Term
from phrasemill_reducer.glossary.translations import Translation

# DeepL's limits, in bytes: on a term, and on all of them.
DEEPL_TERM, DEEPL_GLOSSARY = 1024, 10_000_000
_NOT_FOR_DEEPL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def term_rows(export: Export) -> Rows:
    """Write each term's best translation, or its `top` best."""
    return _as_rows(export, _best_translations(export))


def inconsistent_rows(export: Export) -> Rows:
    """Write the terms that have several well-attested translations, with each of those."""
    competing = map(Term.competing_translations, glossary(export.snapshot, export.selection))
    terms = [group for group in competing if len(group) > 1]
    return _as_rows(export, glossary_rows(export.snapshot, terms))


def termbase(export: Export) -> list[bytes]:
    """Write the terms that have a translation, as TBX."""
    terms = [rows for rows in _best_translations(export) if rows[0].target]
    is_old = export.format is ExportFormat.TBX_2008
    return [tbx.document(terms, export.snapshot.settings.pair, is_old=is_old)]


def _best_translations(export: Export) -> list[list[GlossaryRow]]:
    terms, top = glossary(export.snapshot, export.selection), export.selection.top or 1
    return glossary_rows(export.snapshot, [term.translations[:top] for term in terms])


def _as_rows(export: Export, terms: list[list[GlossaryRow]]) -> Rows:
    header = HEADER if export.snapshot.spec.models.finds_names else HEADER[:-1]
    rows = [row[: len(header)] for term in terms for row in term]
    if export.selection.file_type:
        return Rows.of(
            dict(zip(header, GlossaryRow.__annotations__.values(), strict=False)), [rows]
        )
    # As text, a score that is certain is a bare 1 or 0, which a column of floats would not keep.
    return Rows.of(dict.fromkeys(header, str), [[list(map(str, row)) for row in rows]])


def glossary_rows(snapshot: Snapshot, terms: list[list[Translation]]) -> list[list[GlossaryRow]]:
    """Return a row for each translation of each term, with its example and its variants."""
    positions = [t.example for term in terms for t in term if t.example is not None]
    sentences = snapshot.sentences_at(positions)

    def row(translation: Translation, first: Translation) -> GlossaryRow:
        example = ("", "") if translation.example is None else sentences[translation.example]
        variants = (translation, *translation.variants)
        forms = [f for v in variants for f in ((v.source, v.source_key), (v.target, v.target_key))]
        shown = {first.source_key, translation.target_key}
        others = dict.fromkeys(as_written(text) for text, key in forms if key not in shown)
        return GlossaryRow(
            source=as_written(first.source),
            target=as_written(translation.target),
            occurrences=translation.count,
            score=round(translation.score, SCORE_DIGITS),
            source_example=as_written(example[0]),
            target_example=as_written(example[1]),
            variants="; ".join(others),
            verdict=VERDICT_NAMES[translation.verdict_rank] or "",
            type=first.name_type,
        )

    return [[row(translation, term[0]) for translation in term] for term in terms]


def deepl_lines(export: Export) -> Iterator[bytes]:
    """Write each source once, whatever its case, and as many of the best as DeepL takes."""
    seen, size, fold = set(), 0, Folding.by_side(export.snapshot.settings)[0].fold
    for row, *_ in _best_translations(export):
        source, target = (_NOT_FOR_DEEPL.sub(" ", s).strip() for s in (row.source, row.target))
        sides = source.encode(), target.encode()
        if fold(source) in seen or not all(0 < len(side) <= DEEPL_TERM for side in sides):
            continue
        seen.add(fold(source))
        line = csv_lines([(source, target)]) if export.selection.file_type else b"%b\t%b\n" % sides
        if (size := size + len(line)) > DEEPL_GLOSSARY:
            return
        yield line
