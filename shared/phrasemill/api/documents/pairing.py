"""Aligns a collection of documents: first those that are named alike, and then the rest."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from phrasemill.api.documents.alignments import Alignments
from phrasemill.api.reporter import Reporter
from phrasemill.formats.documents.collection import DocumentGroup, pair_by_name, without
from phrasemill.languages import LanguagePair

# Has each group aligned by a miner, which pairs a group of several documents by their content.
AlignGroups = Callable[[Sequence[DocumentGroup]], Iterable[Alignments]]

_MAX_UNPAIRED_SHOWN = 10
_TITLE = "Aligning documents"


def align_collection(group: DocumentGroup, pair: LanguagePair, align: AlignGroups) -> Alignments:
    """Return the alignments in the order of the source documents.

    Documents that are named alike, and prove not to be translations, are paired again by content.
    """
    named = pair_by_name(group, pair)
    results = [one for reply in align(named) for one in reply.documents]
    for (sources, targets), one in zip(named, results, strict=True):  # A service may shorten names.
        one.source.file, one.target.file = sources[0].file.name, targets[0].file.name
    rest = without(group, [g for g, one in zip(named, results, strict=True) if not one.warning])
    notes = []
    if all(rest) and rest not in named:
        (by_content,) = align([rest])
        taken = {side.file for one in by_content.documents for side in (one.source, one.target)}
        results = [one for one in results if taken.isdisjoint((one.source.file, one.target.file))]
        results += by_content.documents
        notes = [
            f"Paired {one.source.file} with {one.target.file} by content."
            for one in by_content.documents
        ]
    paired = {side.file for one in results for side in (one.source, one.target)}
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
