"""Pairs documents by their content: retrieves likely translations, and aligns them to be sure."""

from collections.abc import Sequence

import numpy as np

from phrasemill.api.documents.alignments import AlignedDocuments, Alignments
from phrasemill.encoder.encoder import Encoder
from phrasemill.formats.documents.paragraphs import TextDocument
from phrasemill_miner.documents import align_pair
from phrasemill_miner.lexicon.candidates import similar_sentences
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.lexicon.retrieval import Limits

# Each document is tried with so many by their words, and as many by their length.
_LIMITS = Limits(documents=3, postings=20_000)
_TRANSLATED = 0.6  # See `Direction.of`.
_HEAD_BYTES = 6000  # Of each document, that a trial aligns.
_SAMPLE_PARAGRAPHS, _SAMPLE_CHARACTERS = 12, 120


def align_group(
    sources: Sequence[TextDocument],
    targets: Sequence[TextDocument],
    knowledge: PriorKnowledge,
    encoder: Encoder | None = None,
    threads: int = 1,
) -> Alignments:
    """Align two documents, or those of several that translate each other."""
    is_one_pair = len(sources) == len(targets) == 1
    pairs = [(0, 0)] if is_one_pair else _pair_by_content(sources, targets, knowledge)
    aligned = (align_pair(sources[i], targets[j], knowledge, encoder, threads) for i, j in pairs)
    return Alignments(
        documents=[one for one in aligned if is_one_pair or not one.warning], notes=[]
    )


def _pair_by_content(
    sources: Sequence[TextDocument], targets: Sequence[TextDocument], knowledge: PriorKnowledge
) -> list[tuple[int, int]]:
    """Return the indexes of the documents whose beginnings align best, each at most once."""
    trials = {
        (i, j): _confident_share(align_pair(_head(sources[i]), _head(targets[j]), knowledge))
        for i, j in sorted(_by_words(sources, targets, knowledge) | _by_length(sources, targets))
    }
    pairs, taken = [], (set[int](), set[int]())
    for i, j in sorted(trials, key=trials.__getitem__, reverse=True):
        if i not in taken[0] and j not in taken[1]:
            pairs.append((i, j))
            taken[0].add(i)
            taken[1].add(j)
    return sorted(pairs)


def _by_words(
    sources: Sequence[TextDocument], targets: Sequence[TextDocument], knowledge: PriorKnowledge
) -> set[tuple[int, int]]:
    """Retrieve with a sample of each document, as if that were a sentence."""
    lexicon = Lexicon.of([*map(_sample, sources)], [*map(_sample, targets)], knowledge, _TRANSLATED)
    hits = similar_sentences(lexicon.forward, lexicon.source, lexicon.target, _LIMITS)
    return set(zip(hits.query.tolist(), hits.document.tolist(), strict=True))


def _by_length(
    sources: Sequence[TextDocument], targets: Sequence[TextDocument]
) -> set[tuple[int, int]]:
    """Return each source with the targets that are nearest in length and in paragraphs."""
    ours, theirs = (
        np.log([(d.character_count, len(d.paragraphs)) for d in side])
        for side in (sources, targets)
    )
    ours[:, 0] += np.median(theirs[:, 0] - theirs[:, 1]) - np.median(ours[:, 0] - ours[:, 1])
    nearest = (
        abs(theirs - own).sum(axis=1).argsort(kind="stable")[: _LIMITS.documents] for own in ours
    )
    return {(i, j) for i, row in enumerate(nearest) for j in row.tolist()}


def _sample(document: TextDocument) -> str:
    """Return the starts of some paragraphs from all over a document."""
    chosen = document.paragraphs[:: max(len(document.paragraphs) // _SAMPLE_PARAGRAPHS, 1)]
    return " ".join(paragraph.text[:_SAMPLE_CHARACTERS] for paragraph in chosen)


def _head(document: TextDocument) -> TextDocument:
    """Return a document's first paragraphs, which have about as many bytes in any script."""
    paragraphs, room = [], _HEAD_BYTES
    for paragraph in document.paragraphs:
        if text := paragraph.text.encode()[: max(room, 0)].decode(errors="ignore").strip():
            paragraphs.append(paragraph._replace(text=text))
        if (room := room - len(paragraph.text.encode())) <= 0 and paragraphs:
            break
    return document._replace(paragraphs=paragraphs or document.paragraphs[:1])


def _confident_share(aligned: AlignedDocuments) -> float:
    """Return the expected share of the sentences that are in right beads."""
    right = sum(b.score * len(b.source + b.target) for b in aligned.beads if b.source and b.target)
    return right / len(aligned.source.sentences + aligned.target.sentences)
