"""What has to be decided of subtitles before they are split into sentences."""

from phrasemill.formats.documents.paragraphs import TextDocument
from phrasemill.formats.languages.identification import letter_pattern
from phrasemill_miner.sentence_splitting import ends_sentence

_BILINGUAL_SHARE = 0.5  # Of the cues, that have a line in another language.
_MIN_ENDING_SHARE = 0.15  # Of the cues, that end a sentence.


def without_other_language(
    document: TextDocument, other: TextDocument, language: str
) -> TextDocument:
    """Return bilingual subtitles without their second language, and any other document as it is.

    A line is in that if it lacks the language's script, or if it is a whole cue or a line of the
    other document and the cue goes on from it.
    """
    if not _is_subtitles(document):
        return document
    letter, cues = letter_pattern(language), [p.text.split("\n") for p in document.paragraphs]
    theirs = {line for cue in other.paragraphs for line in cue.text.split("\n")}
    by_script = [[line for line in lines if letter.search(line)] for lines in cues]
    by_content = [[line for line in lines if line not in theirs] for lines in cues]
    for kept in (by_script, by_content):
        mixed = sum(0 < len(own) < len(lines) for own, lines in zip(kept, cues, strict=True))
        if mixed >= _BILINGUAL_SHARE * len(cues):
            both = zip(document.paragraphs, kept, strict=True)
            return document._replace(
                paragraphs=[p._replace(text="\n".join(own)) for p, own in both if own]
            )
    return document


def lacks_punctuation(document: TextDocument) -> bool:
    """Return whether a document is subtitles that seldom mark the end of a sentence."""
    endings = (ends_sentence(cue.text) for cue in document.paragraphs)
    return _is_subtitles(document) and sum(endings) < _MIN_ENDING_SHARE * len(document.paragraphs)


def _is_subtitles(document: TextDocument) -> bool:
    return document.paragraphs[0].seconds is not None
