"""Counts of how a corpus writes its words: their case, and which of them it writes together.

A word gets its most frequent form, as in Moses's truecaser, but its neighbours have a say too. So
"new" is in lower case, except before "york".
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.language_model.word_list import WordList
from phrasemill.numeric.arrays import Hashes
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.text.folding import Folding
from phrasemill.text.hashing import phrase_hashes, unique_hashes, word_hashes
from phrasemill.text.sentences import JOINER
from phrasemill.text.tokens import Tokens

# After these a word may have a capital only because a sentence begins.
_BEFORE_SENTENCE = '. ! ? : " “ ‘ „ « ¿ ¡ - – — •'
# What a pair of words counts for beside the word alone, once it has been seen often.
_NEIGHBOUR_WEIGHT = 1.5
_APART, _TOGETHER = 0, 1


class Contexts(NamedTuple):
    """Holds, for each token, the hashes under which its form and its spacing are counted."""

    alone: Hashes
    with_previous: Hashes
    with_next: Hashes
    spacing: Hashes  # Of the gap before it.

    @classmethod
    def of(cls, sentences: Sequence[str], folding: Folding) -> "Contexts":
        """Find the contexts in tokenized sentences, none of them empty."""
        tokens = Tokens.of(sentences, folding.table_form)
        words = word_hashes(tokens)
        previous, following = np.roll(words, 1), np.roll(words, -1)
        previous[tokens.first[:-1]] = following[tokens.first[1:] - 1] = 0
        starts = 3 * np.arange(len(words))

        def hashes(kind: int, neighbours: Hashes) -> Hashes:
            rows = np.stack([np.full_like(words, kind), neighbours, words], axis=1)
            return phrase_hashes(rows.ravel(), starts, starts + 2)

        return cls(*(hashes(k, n) for k, n in enumerate((words, previous, following, previous))))

    def distinct(self) -> Hashes:
        return unique_hashes(np.concatenate(self))[0]


def count_forms(
    sentences: Sequence[str], folding: Folding, wanted: Hashes, *, with_spacing: bool
) -> tuple[Counts, WordList]:
    """Count the forms in each of the sorted `wanted` contexts. Return their text too."""
    tokens, contexts = Tokens.of(sentences), Contexts.of(sentences, folding)
    forms = word_hashes(tokens)
    is_inner = ~np.isin(np.roll(forms, 1), word_hashes(Tokens.of([_BEFORE_SENTENCE])))
    is_inner[tokens.first[:-1]] = False
    keys = [context[is_inner] for context in contexts[:3]]
    values = [forms[is_inner]] * len(keys)
    if with_spacing:
        keys.append(contexts.spacing)
        values.append((tokens.text[tokens.start[:-1] - 1] == ord(JOINER)).astype(np.uint64))
    row = positions(wanted, np.concatenate(keys))
    columns, column = unique_hashes(np.concatenate(values)[row >= 0])
    counts = Counts.of_items(wanted, columns, row[row >= 0], column, np.ones_like(column))
    return counts, WordList.of(tokens).among(columns)


class WrittenForms:
    """The counts of `count_forms`, summed over a corpus."""

    def __init__(self, counts: Counts, words: WordList) -> None:
        self._text = dict(zip(words.hashes.tolist(), words.text.arrow().to_pylist(), strict=True))
        self._counts: dict[int, dict[int, int]] = defaultdict(dict)
        columns = counts.item_rows(), counts.columns[counts.column], counts.value
        for context, form, count in zip(*(column.tolist() for column in columns), strict=True):
            self._counts[context][form] = count

    def form(self, alone: int, *with_neighbours: int) -> str | None:
        """Return a token's likeliest form in its contexts, or None if the corpus has none."""
        votes: dict[int, float] = defaultdict(float)
        for context in (alone, *with_neighbours):
            total = sum((counts := self._counts.get(context, {})).values())
            for form, count in counts.items():
                is_alone = context == alone
                votes[form] += (
                    count / total if is_alone else _NEIGHBOUR_WEIGHT * count / (total + 1)
                )
        # A tie goes to lower case, which sorts last.
        return max(((vote, self._text[form]) for form, vote in votes.items()), default=(0, None))[1]

    def is_attached(self, spacing: int) -> bool | None:
        """Return whether a token is mostly written onto the one before, or None if not known."""
        counts = self._counts.get(spacing, {})
        together, apart = counts.get(_TOGETHER, 0), counts.get(_APART, 0)
        return None if together == apart else together > apart
