"""The case and spacing of a translation's words, from how a few examples write them."""

from collections.abc import Sequence

from phrasemill.detokenizer.detokenize import contexts_of, with_capitals, written_tokens
from phrasemill.detokenizer.written_forms import WrittenForms, count_forms
from phrasemill.numeric.arrays import Hashes
from phrasemill.text.folding import Folding
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import hash_words
from phrasemill_translator.examples.suffix_array import END, find_phrase
from phrasemill_translator.text.sentence import Word

_LOOKED_AT, _READ = 40, 5  # Occurrences of each word, and of each two words.


def written_words(base: ExampleBase, source: str, words: Sequence[Word]) -> list[tuple[str, str]]:
    """Return what stands before each word of a sentence's translation, and the word as written."""
    if base.settings.tokenized:
        return [(" " * bool(k), word.text) for k, word in enumerate(words)]
    folding = Folding.by_side(base.settings)[1]
    sentence = " ".join(_plain(word, folding) for word in words)
    ((forms, gaps),) = written_tokens([sentence], folding, _written_forms(base, sentence, folding))
    for k, word in enumerate(words):
        is_unchanged = forms[k] == folding.lower(word.text)
        # Where no example has a word inside a sentence, only a first capital is in doubt.
        if word.is_settled or (is_unchanged and word.text[1:] != folding.lower(word.text[1:])):
            forms[k] = word.text
        if word.is_spaced is not None:
            gaps[k] = " " * word.is_spaced
    capitals = list(with_capitals(forms, gaps, folding))
    first = next((k for k, form in enumerate(forms) if any(map(str.isalnum, form))), 0)
    is_lower = next(filter(str.isalpha, source), "").islower()
    for k, word in enumerate(words):
        is_kept = word.is_settled and word.origin != "term" and (k > first or word.origin == "copy")
        if not is_kept and not (k == first and is_lower and forms[k] != "i"):
            forms[k] = capitals[k]
    return list(zip(gaps, forms, strict=True))


def _plain(word: Word, folding: Folding) -> str:
    return word.text if word.is_settled else folding.lower(word.text)


def _written_forms(base: ExampleBase, sentence: str, folding: Folding) -> WrittenForms | None:
    words = hash_words([sentence], base.settings, 1)[0]
    phrases = (words[k : k + n] for n in (1, 2) for k in range(len(words) + 1 - n))
    pairs = sorted({pair for phrase in phrases for pair in _examples_inside(base, phrase)})
    if not pairs:
        return None
    wanted = contexts_of([sentence], folding).distinct()
    texts = [base.text(pair, 1) for pair in pairs]
    return WrittenForms(*count_forms(texts, folding, wanted, with_spacing=True))


def _examples_inside(base: ExampleBase, phrase: Hashes) -> list[int]:
    """Return a few examples that have a phrase, if possible not at their start."""
    target = base.target
    low, high = find_phrase(target.columns.words, target.suffixes, phrase)
    places = target.suffixes[low : high : (high - low) // _LOOKED_AT + 1]
    inside = places[target.columns.words[places - 1] != END]
    places = inside if len(inside) else places
    pairs: list[int] = target.sentence[places[:: len(places) // _READ + 1]].tolist()
    return pairs
