"""The glossary's terms in a sentence, under the verdicts that are in force.

The glossary takes a pass over the whole table, so it is made without verdicts and kept in the
cache. The verdicts are applied to each answer.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from phrasemill.api.selection import Selection
from phrasemill.api.translations import Term
from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import write_output
from phrasemill.matching.inflections import are_alike, words_of
from phrasemill.matching.term_finder import Found, TermFinder
from phrasemill.messages.export import ExportSpec, MakeOverview, OverviewKind
from phrasemill.numeric.serialization import deserialize, serialize
from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.storage.verdicts import VERDICT_RANKS, StoredVerdict
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.folding import Folding
from phrasemill.text.phrase_ids import spelling
from phrasemill.text.sentences import as_written, excerpt
from phrasemill.text.word_frequency import COMMON_WORD, frequencies
from phrasemill.verdicts import Verdict
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports.open_export import open_export
from phrasemill_coordinator.sentence_index import cache_folder


class GlossaryTerm(NamedTuple):
    forms: list[str]  # Of its source, tokenized, with the base form first.
    targets: list[str]  # The best first.


def load_glossary(
    reducers: Reducers, folder: Path, catalog: Transaction
) -> TermFinder[GlossaryTerm]:
    """Read the glossary from the cache in a folder, after making it if it is not there."""
    file, rows = folder / cache_folder.glossary_name(catalog), None
    with suppress(OSError, ValueError):
        rows = deserialize(file.read_bytes())
    if rows is None:
        snapshot = SnapshotSpec.of(catalog)._replace(verdicts=[])
        spec = ExportSpec(snapshot=snapshot, format=None, selection=Selection())
        with open_export(reducers, spec) as export:
            rows = export.run(MakeOverview(**export.common, kind=OverviewKind.TERM_FORMS)).data
        with suppress(PhrasemillError):  # It is made again when it is next needed.
            write_output(file, [serialize(rows)])
        cache_folder.remove_outdated(catalog.database)
    terms = map(GlossaryTerm._make, rows)
    forms = ((form, term) for term in terms for form in term.forms)
    return TermFinder(forms, Folding.by_side(stored_settings(catalog))[0])


def verdict_finder(
    verdicts: Sequence[StoredVerdict], settings: Settings, tokenizer: SideTokenizer
) -> TermFinder[StoredVerdict]:
    sources = tokenizer.tokenize_all([verdict.source for verdict in verdicts])
    return TermFinder(zip(sources, verdicts, strict=True), Folding.by_side(settings)[0])


def terms_in(
    sentence: str,
    glossary: TermFinder[GlossaryTerm] | None,
    verdicts: TermFinder[StoredVerdict],
    settings: Settings,
) -> list[Term]:
    """Return the terms of a tokenized sentence, in its order.

    A term that nobody has judged is left out where it is part of a longer one.
    """
    is_form = partial(_is_form, settings.pair.source)
    judged: dict[tuple[int, int], list[StoredVerdict]] = defaultdict(list)
    for start, stop, verdict, _ in verdicts.find(sentence, is_form):
        judged[start, stop].append(verdict)
    found: dict[tuple[int, int], Found[GlossaryTerm]] = {}
    for term in glossary.find(sentence, is_form) if glossary else ():
        found.setdefault((term.start, term.stop), term)
    terms: dict[tuple[str, str], Term] = {}
    reach = 0
    for start, stop in sorted(judged.keys() | found.keys(), key=lambda span: (span[0], -span[1])):
        own = found[start, stop].value if stop > reach and (start, stop) in found else None
        text = as_written(excerpt(sentence, start, stop - 1))
        for shown in _translations(text, own, judged[start, stop], Folding.by_side(settings)[1]):
            terms.setdefault((shown.source, shown.target), shown)
            reach = max(reach, stop)
    return list(terms.values())


def _is_form(language: str, phrase: str, term: str) -> bool:
    """Return whether a phrase is a term in another form, as "not" is not of "note"."""
    pairs = zip(words_of(phrase), words_of(term), strict=False)
    changed = (word for pair in pairs if pair[0] != pair[1] for word in pair)
    is_common = any(frequencies(language).get(word, 0) >= COMMON_WORD for word in changed)
    return are_alike(phrase, term) and not is_common


def _translations(
    text: str, term: GlossaryTerm | None, verdicts: Sequence[StoredVerdict], folding: Folding
) -> Iterator[Term]:
    """Yield a term's approved translations, or else the glossary's best that is not rejected."""
    rejected = [v.target for v in verdicts if v.verdict == Verdict.REJECT]
    approved = [v for v in verdicts if v.verdict != Verdict.REJECT]
    for v in sorted(approved, key=lambda v: -VERDICT_RANKS[Verdict(v.verdict)]):
        fields = {"source": v.source, "target": v.target, "verdict": v.verdict}
        yield Term.model_validate(fields | {"found": text, "rejected": rejected})
    if term and not approved:
        unwanted = {spelling(target, folding) for target in rejected}
        for target in [t for t in term.targets if spelling(t, folding) not in unwanted][:1]:
            source = as_written(term.forms[0])
            yield Term(source=source, target=as_written(target), found=text, rejected=rejected)
