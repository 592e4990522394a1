"""The restoring of text from tokens, by rules and by any counts of how a corpus writes them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import regex

from phrasemill.detokenizer.spacing import QUOTATION_MARKS, separators
from phrasemill.detokenizer.written_forms import Contexts, WrittenForms
from phrasemill.formats.moses_escaping import unescape
from phrasemill.text.folding import Folding
from phrasemill.text.tokenizer import split_at_spaces

_SENTENCE_ENDS = frozenset(".!?")
_WORD = regex.compile(r"[\p{L}\p{N}%{$]")  # Or a placeholder, which may stand for a capital.
_INITIAL = regex.compile(r"(?![iI])\p{LC}")  # As in z. B. and т. д.
_ENGLISH_CAPITAL = regex.compile(r"i|(?:mr|mrs|ms|dr|prof|st|jr|sr)\.")


def as_sentences(lines: Sequence[str]) -> list[str]:
    """Return a decoder's lines as tokenized sentences, without Moses's escapes."""
    return [split_at_spaces(unescape(line)) for line in lines]


def contexts_of(sentences: Sequence[str], folding: Folding) -> Contexts:
    return Contexts.of(list(filter(None, sentences)), folding)


def detokenize(
    sentences: Sequence[str], folding: Folding, forms: WrittenForms | None = None
) -> list[str]:
    """Return each sentence as text. `forms` must have counted the sentences' own contexts."""
    texts = []
    for words, gaps in written_tokens(sentences, folding, forms):
        capitalized = with_capitals(words, gaps, folding)
        texts.append("".join(chain.from_iterable(zip(gaps, capitalized, strict=False))))
    return texts


def written_tokens(
    sentences: Sequence[str], folding: Folding, forms: WrittenForms | None
) -> Iterator[tuple[list[str], list[str]]]:
    """Yield each sentence's words, with no capital for its start, and what stands before each."""
    columns = contexts_of(sentences, folding) if forms else ()
    contexts = zip(*(column.tolist() for column in columns), strict=True)
    for sentence in sentences:
        words = sentence.split(" ") if sentence else []
        gaps = ["", *separators(words, folding.language)]
        if forms:
            words, gaps = _as_in_corpus(words, gaps, islice(contexts, len(words)), forms, folding)
        yield words, gaps


def _as_in_corpus(
    tokens: list[str],
    gaps: list[str],
    contexts: Iterable[tuple[int, ...]],
    forms: WrittenForms,
    folding: Folding,
) -> tuple[list[str], list[str]]:
    """Return a sentence's words, and what stands before each, as far as the corpus has them."""
    words, gaps = tokens.copy(), gaps.copy()
    for k, (*word_contexts, spacing) in enumerate(contexts):
        if tokens[k] == folding.lower(tokens[k]):  # Any case that it has is kept.
            words[k] = forms.form(*word_contexts) or tokens[k]
        # The same quotation mark may open or close, which only the rules can tell.
        is_attached = forms.is_attached(spacing)
        if k and is_attached is not None and QUOTATION_MARKS.isdisjoint(tokens[k - 1 : k + 1]):
            gaps[k] = "" if is_attached else " "
    return words, gaps


def with_capitals(words: Sequence[str], gaps: Sequence[str], folding: Folding) -> Iterator[str]:
    """Yield the words, with a capital for each that begins a sentence."""
    begins = True
    for k, word in enumerate(words):
        # No sentence begins inside example.com, nor after the quotation in: "Why?" he asked.
        if k and not gaps[k] and words[k - 1] in _SENTENCE_ENDS:
            begins = words[k - 1] == "." and not _WORD.match(word)
        is_english_capital = folding.language == "en" and _ENGLISH_CAPITAL.fullmatch(word)
        is_plain = word == folding.lower(word) and "://" not in word
        yield folding.capitalize(word) if is_english_capital or (begins and is_plain) else word
        is_abbreviation = word == "." and k and _INITIAL.fullmatch(words[k - 1])
        if word in _SENTENCE_ENDS:
            begins = not is_abbreviation
        elif _WORD.match(word):
            begins = False
