"""Detokenizes sentences as a workspace's own text is written. Reducers read that text."""

from collections.abc import Sequence

from phrasemill.api.selection import Selection
from phrasemill.detokenizer.detokenize import as_sentences, contexts_of, detokenize
from phrasemill.detokenizer.written_forms import WrittenForms
from phrasemill.errors import UsageError
from phrasemill.language_model.word_list import WordList
from phrasemill.languages import base_language, language_code
from phrasemill.messages.export import ExportSpec
from phrasemill.messages.written_forms import CountForms
from phrasemill.numeric.compression import compress_columns
from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction
from phrasemill.storage.monolingual import monolingual_files
from phrasemill.storage.segments.word_counts import read_counts
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.text.folding import Folding
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports.language_model_jobs import text_parts
from phrasemill_coordinator.exports.open_export import open_export


def detokenize_lines(
    catalog: Transaction, reducers: Reducers, lines: Sequence[str], language: str | None
) -> list[str]:
    """Return lines of tokens as text, in one of the workspace's languages or else its target."""
    snapshot, sentences = SnapshotSpec.of(catalog), as_sentences(lines)
    side = _side_of(language, snapshot.settings) if language else 1
    folding = Folding.by_side(snapshot.settings)[side]
    snapshot = snapshot._replace(monolingual=monolingual_files(catalog, side))
    if not (snapshot.batches or snapshot.monolingual):
        return detokenize(sentences, folding)
    spec = ExportSpec(snapshot=snapshot, format=None, selection=Selection())
    with open_export(reducers, spec) as export:
        wanted = export.write(compress_columns([contexts_of(sentences, folding).distinct()]))
        requests = (CountForms(**part, side=side, contexts=wanted) for part in text_parts(export))
        replies, store = list(export.map(requests)), export.writer.store
        counts = read_counts(store, export.sum([export.keep(reply.counts) for reply in replies]))
        words = WordList.merge(
            WordList.from_bytes(store.read(export.keep(r.words))) for r in replies
        )
    return detokenize(sentences, folding, WrittenForms(counts, words))


def _side_of(language: str, settings: Settings) -> int:
    """Return the side that has a language. If both have, it is the target."""
    wanted = base_language(language_code(language))
    for side in (1, 0):
        if base_language(settings.pair[side]) == wanted:
            return side
    raise UsageError(
        f"The workspace has {settings.pair}, and no {language}. Give one of its languages, or "
        "name no workspace."
    )
