"""Takes a document and its translation from paragraphs to beads, and says if they are none."""

import numpy as np

from phrasemill.api.documents.alignments import AlignedDocuments, Bead, DocumentSentences
from phrasemill.encoder.encoder import Encoder
from phrasemill.formats.documents.paragraphs import TextDocument
from phrasemill.formats.languages.identification import wrong_language
from phrasemill.languages import LanguagePair
from phrasemill_miner.alignment.aligner import Alignment, align_sentences
from phrasemill_miner.bilingual_documents import is_untranslated, without_other_language
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.sentence_splitting import SplitDocument, lacks_punctuation, split_document

# Documents are no translations if the mean score of their pairs is under this, by the number of
# those. Nor are they if the scores' sum is under a share of the shorter one's sentences, and small.
_PAIRS, _MIN_MEAN_SCORES = (4, 25), (0.2, 0.5)
_MIN_SHARE_OF_SENTENCES, _ENOUGH_PAIRS = 0.1, 50
_MAX_COPIED_SHARE = 0.8  # Of the pairs. A table of figures has many that are the same.
UNTRUSTED = 0.1  # The factor on the scores of documents that get a warning.
_DIGITS = 4


def align_pair(
    source: TextDocument,
    target: TextDocument,
    knowledge: PriorKnowledge,
    encoder: Encoder | None = None,
    threads: int = 1,
) -> AlignedDocuments:
    """Split two documents into sentences, and align those."""
    sources, targets = _split_pair(source, target, knowledge.pair)
    alignment = align_sentences(sources, targets, knowledge, encoder, threads)
    beads, scores = alignment.beads, alignment.scores.copy()
    ranges = [(range(a, b), range(c, d)) for a, b, c, d in np.transpose(beads).tolist()]
    copies = 0
    for k in np.flatnonzero(beads.is_paired):
        ours = " ".join(sources.sentences[i] for i in ranges[k][0])
        theirs = " ".join(targets.sentences[j] for j in ranges[k][1])
        copies += ours == theirs
        if is_untranslated(ours, theirs, knowledge.pair):
            scores[k] = 0
    warning = _language_warning(source, target, knowledge.pair)
    if not warning and copies > _MAX_COPIED_SHARE * beads.is_paired.sum():
        warning = (
            f"{source.name} and {target.name} have mostly the same text, so none of their pairs is "
            "trusted. Check that one is the other's translation."
        )
    if not warning and not is_translation(alignment):
        warning = (
            f"{source.name} and {target.name} do not look like translations of each other, so none "
            "of their pairs is trusted. If they are, a dictionary or a word model may show it. If "
            "they are only on one subject, try `phrasemill mine`."
        )
    if warning:
        scores[beads.is_paired] *= UNTRUSTED
    return AlignedDocuments(
        source=_sentences(source, sources),
        target=_sentences(target, targets),
        beads=[
            Bead(source=list(i), target=list(j), score=round(score, _DIGITS))
            for (i, j), score in zip(ranges, scores.tolist(), strict=True)
        ],
        warning=warning,
    )


def is_translation(alignment: Alignment) -> bool:
    """Return whether an alignment is good enough for its documents to be translations."""
    beads, scores = alignment.beads, alignment.scores[alignment.beads.is_paired]
    sentences = min(beads.source_end[-1], beads.target_end[-1])
    least = len(scores) * np.interp(len(scores), _PAIRS, _MIN_MEAN_SCORES)
    return bool(scores.sum() > max(least, min(_MIN_SHARE_OF_SENTENCES * sentences, _ENOUGH_PAIRS)))


def _split_pair(
    source: TextDocument, target: TextDocument, pair: LanguagePair
) -> tuple[SplitDocument, SplitDocument]:
    """Split both documents alike: by cue, if either is subtitles that do not mark sentences."""
    source, target = (
        without_other_language(source, target, pair),
        without_other_language(target, source, LanguagePair(pair.target, pair.source)),
    )
    by_cue = lacks_punctuation(source) or lacks_punctuation(target)
    return (
        split_document(source, pair.source, by_cue=by_cue),
        split_document(target, pair.target, by_cue=by_cue),
    )


def _language_warning(source: TextDocument, target: TextDocument, pair: LanguagePair) -> str:
    """Return a warning if either document is not in its language, or else nothing."""
    sides = list(zip((source, target), pair, strict=True))
    wrong = [
        f"{d.name} {reason}" for d, code in sides if (reason := wrong_language(d.sample(), code))
    ]
    if not wrong:
        return ""
    is_swapped = not any(map(wrong_language, (target.sample(), source.sample()), pair))
    remedy = (
        "They are the wrong way round: name the source first"
        if is_swapped
        else f"Check that the files are in {pair.source} and {pair.target}"
    )
    return f"{' and '.join(wrong)}, so no pair is trusted. {remedy}."


def _sentences(document: TextDocument, split: SplitDocument) -> DocumentSentences:
    places = split.places(document.unit)
    return DocumentSentences(file=document.name, sentences=split.sentences, places=places)
