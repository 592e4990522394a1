"""The search for terms in a sentence, whatever their case, segmentation or inflection."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from phrasemill.matching.inflections import stem_key
from phrasemill.text.folding import Folding
from phrasemill.text.phrase_ids import spaced_key
from phrasemill.text.sentences import JOINER, tokens_of

T = TypeVar("T")

_EXTRA_TOKENS = 3  # A sentence may have a term in so many more tokens than the term has alone.


class Found(NamedTuple, Generic[T]):
    """Holds an occurrence of a term, as the tokens from `start` up to `stop`."""

    start: int
    stop: int
    value: T
    inflected: str | None  # The term, if the sentence has it in another form.


class TermFinder(Generic[T]):
    """Finds tokenized terms, each of which comes with a value."""

    def __init__(self, terms: Iterable[tuple[str, T]], folding: Folding) -> None:
        self._folding, self._longest = folding, 0
        self._by_key: dict[str, list[T]] = defaultdict(list)
        self._by_stem: dict[tuple[str, ...], list[tuple[str, T]]] = defaultdict(list)
        for term, value in terms:
            self._by_key[self._key(tokens := tokens_of(term))].append(value)
            self._by_stem[stem_key(folding.fold(term))].append((term, value))
            self._longest = max(self._longest, len(tokens) + _EXTRA_TOKENS)

    def find(self, sentence: str, is_form: Callable[[str, str], bool]) -> Iterator[Found[T]]:
        """Yield the occurrences in a tokenized sentence, from the left and the longest first.

        `is_form` says whether a folded phrase is a form of a term. It is asked only of a phrase
        that is no term itself.
        """
        tokens = tokens_of(self._folding.fold(sentence)) if self._by_key else []
        stems = stem_key(" ".join(tokens))
        for start in range(len(tokens)):
            for stop in range(min(start + self._longest, len(tokens)), start, -1):
                if values := self._by_key.get(self._key(tokens[start:stop])):
                    yield from (Found(start, stop, value, None) for value in values)
                    continue
                for term, value in self._by_stem.get(stems[start:stop], ()):
                    if is_form(" ".join(tokens[start:stop]), self._folding.fold(term)):
                        yield Found(start, stop, value, term)

    def _key(self, tokens: Sequence[str]) -> str:
        return spaced_key(" ".join(tokens).replace(JOINER, " "), self._folding)
