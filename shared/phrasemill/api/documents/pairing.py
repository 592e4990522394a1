"""Aligns a collection of documents: first those that are named alike, and then the rest."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from phrasemill.api.documents.alignments import DOUBTFUL_SCORE, AlignedDocuments, Alignments
from phrasemill.api.reporter import Reporter
from phrasemill.formats.documents.collection import DocumentGroup, pair_by_name, without
from phrasemill.languages import LanguagePair

# Has each group aligned by a miner, which pairs a group of several documents by their content.
AlignGroups = Callable[[Sequence[DocumentGroup]], Iterable[Alignments]]

_MAX_UNPAIRED_SHOWN = 10
_TITLE = "Aligning documents"


def align_collection(group: DocumentGroup, pair: LanguagePair, align: AlignGroups) -> Alignments:
    """Return the alignments in the order of the source documents.

    Documents that are named alike, but may not be translations, are paired again by content.
    """
    named = pair_by_name(group, pair)
    results = [one for reply in align(named) for one in reply.documents]
    for (sources, targets), one in zip(named, results, strict=True):  # A service may shorten names.
        one.source.file, one.target.file = sources[0].file.name, targets[0].file.name
    rest = without(group, [g for g, one in zip(named, results, strict=True) if _is_sure(one)])
    notes = []
    if all(rest) and rest not in named:
        by_name = set(map(_files, results))
        (by_content,) = align([rest])
        taken = {file for one in by_content.documents for file in _files(one)}
        results = [one for one in results if taken.isdisjoint(_files(one))] + by_content.documents
        changed = (files for files in map(_files, by_content.documents) if files not in by_name)
        notes = [f"Paired {source} with {target} by content." for source, target in changed]
    paired = {file for one in results for file in _files(one)}
    if alone := [one.file.name for side in group for one in side if one.file.name not in paired]:
        more = len(alone) - _MAX_UNPAIRED_SHOWN
        names = ", ".join(alone[:_MAX_UNPAIRED_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
        notes.append(f"Warning: found no translation of {names}.")
    order = {one.file.name: index for index, one in enumerate(group.sources)}
    return Alignments(
        documents=sorted(results, key=lambda one: order.get(one.source.file, 0)), notes=notes
    )


def with_progress(
    replies: Iterable[Alignments], groups: Sequence[DocumentGroup], reporter: Reporter
) -> Iterator[Alignments]:
    """Pass on the reply for each group, and show how many have come."""
    reporter.wait(_TITLE)
    for done, reply in enumerate(replies, 1):
        if len(groups) > 1:
            reporter.show(_TITLE, done, len(groups), "document")
        yield reply


def _is_sure(aligned: AlignedDocuments) -> bool:
    scores = [bead.score for bead in aligned.beads if bead.source and bead.target]
    return sum(scores) > DOUBTFUL_SCORE * len(scores)


def _files(aligned: AlignedDocuments) -> tuple[str, str]:
    return aligned.source.file, aligned.target.file
