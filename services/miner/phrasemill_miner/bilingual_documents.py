"""Deals with text that a translation has kept in its original's language."""

import regex

from phrasemill.formats.documents.paragraphs import TextDocument
from phrasemill.formats.languages.identification import letter_pattern, script_of
from phrasemill.languages import LanguagePair

_BILINGUAL_SHARE = 0.5  # Of the cues, that have a line in another language.
_MIN_KEPT_SHARE = 0.3  # Of the paragraphs. With fewer, the whole document is in the wrong language.
_PROSE_WORDS = 4  # So many words in lower case are no name or code.
_LOWER_CASE_WORD = regex.compile(r"\b\p{Ll}{2,}|\p{Lo}{2}")


def without_other_language(
    document: TextDocument, other: TextDocument, pair: LanguagePair
) -> TextDocument:
    """Return a document without its paragraphs in another script, or its cues' second language.

    Those would take the partners of their translations. Split lines are all kept. `pair` has the
    document's own language first.
    """
    if document.is_split:
        return document
    if document.is_subtitles:
        return _without_second_lines(document, other, pair)
    letter = letter_pattern(pair.source)
    kept = [p for p in document.paragraphs if letter.search(p.text) or not _is_prose(p.text)]
    is_enough = len(kept) >= _MIN_KEPT_SHARE * len(document.paragraphs)
    return document._replace(paragraphs=kept) if is_enough else document


def is_untranslated(source: str, target: str, pair: LanguagePair) -> bool:
    """Return whether a pair's sides are the same prose, or one has only the other's script."""
    for text, own, other in ((source, *pair), (target, pair.target, pair.source)):
        if not letter_pattern(own).search(text) and letter_pattern(other).search(text):
            return True
    return source == target and _is_prose(source)


def _is_prose(text: str) -> bool:
    return len(_LOWER_CASE_WORD.findall(text[:1000])) >= _PROSE_WORDS


def _without_second_lines(
    document: TextDocument, other: TextDocument, pair: LanguagePair
) -> TextDocument:
    """Drop the lines that lack the script, or that the other file has, if most cues have such."""
    cues = [paragraph.text.split("\n") for paragraph in document.paragraphs]
    theirs = {line for cue in other.paragraphs for line in cue.text.split("\n")}
    by_script = [[line for line in lines if _is_in_script(line, pair)] for lines in cues]
    by_content = [[line for line in lines if line not in theirs] for lines in cues]
    for kept in (by_script, by_content):
        mixed = sum(0 < len(own) < len(lines) for own, lines in zip(kept, cues, strict=True))
        if mixed >= _BILINGUAL_SHARE * len(cues):
            both = zip(document.paragraphs, kept, strict=True)
            return document._replace(
                paragraphs=[p._replace(text="\n".join(own)) for p, own in both if own]
            )
    return document


def _is_in_script(line: str, pair: LanguagePair) -> bool:
    """Return whether a line is in the first language's script. Any may have some Latin letters."""
    own, other = (bool(letter_pattern(language).search(line)) for language in pair)
    return own and not (other and script_of(pair.source) == "Latn" != script_of(pair.target))
