"""The result of aligning documents: their sentences, and the beads that join those."""

from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import BaseModel, Field

from phrasemill.formats.documents.paragraphs import join_sentences
from phrasemill.plurals import counted

# A bead that scores less is mostly wrong, and gives no pair.
MIN_BEAD_SCORE = 0.25
# A third or more of those that score less than this are wrong, so they are worth a look.
DOUBTFUL_SCORE = 0.8


class DocumentSentences(BaseModel):
    """A document's sentences, with the place of each in its file."""

    file: str
    sentences: list[str]
    places: list[str] = Field(description="Such as `line 12`, `paragraph 5` or `0:01:02`.")


class Bead(BaseModel):
    """Some sentences of each document that translate each other, or one with no partner."""

    source: list[int] = Field(description="Indexes of sentences, from 0.")
    target: list[int]
    score: float = Field(description="The probability that it is exactly right.")


@dataclass(frozen=True)
class DocumentPair:
    """A bead as text, with where it starts in each document."""

    source: str
    target: str
    score: float
    source_file: str
    source_place: str
    target_file: str
    target_place: str


class AlignedDocuments(BaseModel):
    """A document and its translation, with beads that cover every sentence in order."""

    source: DocumentSentences
    target: DocumentSentences
    beads: list[Bead]
    warning: str = Field("", description="Why none of its pairs is to be trusted, if that is so.")

    def pairs(self, min_score: float = MIN_BEAD_SCORE) -> Iterator[DocumentPair]:
        """Yield each bead that has text on both sides, and at least this score."""
        source, target = self.source, self.target
        for bead in self.beads:
            texts = (
                join_sentences([source.sentences[k] for k in bead.source]),
                join_sentences([target.sentences[k] for k in bead.target]),
            )
            if bead.score >= min_score and all(map(str.strip, texts)):
                places = source.places[bead.source[0]], target.places[bead.target[0]]
                yield DocumentPair(
                    *texts, bead.score, source.file, places[0], target.file, places[1]
                )


class Alignments(BaseModel):
    """The alignments of some documents."""

    documents: list[AlignedDocuments]
    notes: list[str] = Field(description="What was decided, and which files were passed over.")


def report(found: Alignments, min_score: float = MIN_BEAD_SCORE) -> list[str]:
    """Return the notes and the warnings, and a line that says what was found."""
    warnings = [
        f"Warning: {text}" for one in found.documents if (text := one.warning or _doubt(one))
    ]
    beads = [bead for one in found.documents for bead in one.beads]
    scores = [bead.score for bead in beads if bead.source and bead.target]
    kept = [score for score in scores if score >= min_score]
    doubtful = sum(score < DOUBTFUL_SCORE for score in kept)
    summary = (
        f"Found {counted(len(kept), 'pair')} in {counted(len(found.documents), 'document')}, of "
        f"which {doubtful:,} scored under {DOUBTFUL_SCORE}."
    )
    if alone := len(beads) - len(scores):
        summary += f" {counted(alone, 'sentence')} had no partner."
    if dropped := len(scores) - len(kept):
        summary += f" Left out {counted(dropped, 'pair')} that scored under {min_score:g}."
    return [*found.notes, *warnings, summary]


def _doubt(aligned: AlignedDocuments) -> str:
    """Return a warning if most pairs are doubtful, as they are in documents too short to judge."""
    scores = [bead.score for bead in aligned.beads if bead.source and bead.target]
    if 2 * sum(score < DOUBTFUL_SCORE for score in scores) <= len(scores):
        return ""
    return (
        f"most pairs of {aligned.source.file} and {aligned.target.file} are doubtful. Check that "
        "they are translations. A dictionary or a word model would help."
    )
