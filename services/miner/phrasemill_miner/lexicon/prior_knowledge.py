"""Translation probabilities between two texts' terms, from what is known before they are read.

That is how words are spelt, and any word model and dictionary. Their tables are added up.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from phrasemill.languages import LanguagePair, base_language
from phrasemill.numeric.arrays import Hashes
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import normalized_text, normalized_tokens
from phrasemill.word_model.layout import UNIT, Row, read_row, word_keys
from phrasemill.word_model.saved_model import SavedModel
from phrasemill.word_model.views import vocabularies
from phrasemill_miner.lexicon.cognates import names_in_pinyin, similar_words
from phrasemill_miner.lexicon.matrices import row_shares, same_names, scale_rows
from phrasemill_miner.lexicon.probabilities import Probabilities
from phrasemill_miner.lexicon.terms import IndexedText, index_tokens, term_matrix

# The values were chosen on all the gold sets together; none is a sharp optimum.
SAME_TERM, COGNATE, PINYIN, MODEL, DICTIONARY = 0.6, 0.5, 0.5, 1.0, 0.7  # Each table's weight.
MODEL_SMOOTHING, DICTIONARY_SMOOTHING = 2.0, 0.5  # Added to a word's count of links, or entries.
MIN_PROBABILITY = 0.002


class PriorKnowledge:
    """A language pair, with any word model and dictionary. Many texts may share it.

    The model may be for the same languages in the other order. Its own dictionary is used too.
    """

    def __init__(
        self,
        pair: LanguagePair,
        model: SavedModel | None = None,
        dictionary: Dictionary | None = None,
    ) -> None:
        self.pair, self.model = pair, model
        own = model.dictionary if model else Dictionary()
        self.dictionary = Dictionary.merge([own, dictionary or Dictionary()])

    def probabilities(self, source: IndexedText, target: IndexedText) -> Probabilities:
        """Return the sum of all the tables."""
        known = self.without_spelling(source, target)
        return known.plus(_from_spelling(source, target), 1).pruned(MIN_PROBABILITY)

    def without_spelling(self, source: IndexedText, target: IndexedText) -> Probabilities:
        """Return the sum of the model's and the dictionary's tables."""
        result = Probabilities.empty(source, target)
        if self.model:
            result = result.plus(self._from_model(self.model, source, target), MODEL)
        if self.dictionary.terms:
            result = result.plus(self._from_dictionary(source, target), DICTIONARY)
        return result

    def coverage(self, source: IndexedText, target: IndexedText) -> float:
        """Return the share of two texts' tokens that the model or the dictionary knows.

        Where it is high, a translation must have many words that are known to be translated.
        """
        known = 0
        for text in (source, target):
            is_known = (
                text.word_terms @ np.array([name not in self._listed for name in text.names]) == 0
            )
            if self.model and text.words:
                keys = word_keys(text.words, self.model.settings.tokenizer)
                links = sum(read_row(self.model.counts, Row.LINKED + side, keys) for side in (0, 1))
                is_known |= links >= MODEL_SMOOTHING
            known += text.word_counts[is_known].sum()
        return float(known / max(source.word_counts.sum() + target.word_counts.sum(), 1))

    def _from_model(
        self, model: SavedModel, source: IndexedText, target: IndexedText
    ) -> Probabilities:
        """Return the probabilities that a word model gives, in whichever order it has the pair."""
        ours, its = (list(map(base_language, pair)) for pair in (self.pair, model.settings.pair))
        if ours != its and ours == its[::-1]:
            return _from_counts(model, target, source).swapped()
        return _from_counts(model, source, target)

    def _from_dictionary(self, source: IndexedText, target: IndexedText) -> Probabilities:
        """Return the dictionary's probabilities, whichever language its entries begin with."""
        result = Probabilities.empty(source, target)
        for (first_names, first), (second_names, second) in (self._entries, self._entries[::-1]):
            in_source = first @ same_names(first_names, source.names)
            counts = in_source.T @ (second @ same_names(second_names, target.names))
            forward, backward = (
                scale_rows(rows, 1 / (rows.sum(axis=1) + DICTIONARY_SMOOTHING))
                for rows in (counts, counts.T)
            )
            result = result.plus(Probabilities(forward, backward), 1)
        return result

    @cached_property
    def _listed(self) -> set[str]:
        """Return the terms of both sides of the dictionary."""
        return (
            {name for names, _ in self._entries for name in names}
            if self.dictionary.terms
            else set()
        )

    @cached_property
    def _entries(self) -> list[tuple[list[str], sparse.csr_array]]:
        """Return, for each side of the dictionary, its terms and their shares of each entry.

        A term's share goes by its rarity, so "of" has little of "bill of lading".
        """
        language = "ja" if "ja" in map(base_language, self.pair) else "und"
        sides = []
        for entries in (self.dictionary.terms, self.dictionary.translations):
            lines = normalized_text("\n".join(entries)).split("\n")
            text = index_tokens([line.split(" ") for line in lines], language)
            sides.append((text.names, row_shares(term_matrix(text) * np.log(text.shares) ** 2)))
        return sides


def _from_spelling(source: IndexedText, target: IndexedText) -> Probabilities:
    """Return the probabilities that equal terms, cognates and names in pinyin give."""
    same = SAME_TERM * same_names(source.names, target.names)
    similar = similar_words(source, target)
    forward = _words_by_term(source) @ row_shares(similar, 1) @ target.word_terms
    backward = _words_by_term(target) @ row_shares(similar.T, 1) @ source.word_terms
    result = Probabilities(same.maximum(COGNATE * forward), same.T.maximum(COGNATE * backward))
    if base_language(source.language) == "zh":
        return result.plus(_from_pinyin(source, target), PINYIN)
    if base_language(target.language) == "zh":
        return result.plus(_from_pinyin(target, source).swapped(), PINYIN)
    return result


def _from_pinyin(chinese: IndexedText, other: IndexedText) -> Probabilities:
    links = names_in_pinyin(chinese, other) @ other.word_terms
    return Probabilities(row_shares(links, 1), row_shares(links.T, 1))


def _from_counts(model: SavedModel, source: IndexedText, target: IndexedText) -> Probabilities:
    """Return the probabilities of a word model, as the mean over its views of a word."""
    texts, version = (source, target), model.settings.tokenizer
    result = Probabilities.empty(source, target)
    if not (source.words and target.words):
        return result
    views = [vocabularies(normalized_tokens(text.words, version)) for text in texts]
    for both in zip(*views, strict=True):
        counts = _submatrix(model.counts, both[0].words, both[1].words)
        to_terms, from_terms, links = [], [], []
        for side, (text, view) in enumerate(zip(texts, both, strict=True)):
            tokens = sparse.csr_array((text.word_counts, (view.word, np.arange(len(view.word)))))
            to_terms.append(row_shares(tokens @ text.word_terms))
            from_terms.append(row_shares((tokens @ text.word_terms).T))
            links.append(read_row(model.counts, Row.LINKED + side, view.words) + MODEL_SMOOTHING)
        by_view = Probabilities(
            scale_rows(counts, 1 / links[0]), scale_rows(counts.T, 1 / links[1])
        )
        forward, backward = by_view.pruned(MIN_PROBABILITY)
        by_term = from_terms[0] @ forward @ to_terms[1], from_terms[1] @ backward @ to_terms[0]
        result = result.plus(Probabilities(*by_term), 1 / len(views[0]))
    return result


def _submatrix(counts: Counts, rows: Hashes, columns: Hashes) -> sparse.csr_array:
    """Return some rows and columns of the word model's counts."""
    part = counts.submatrix(rows, columns)
    cells = positions(rows, part.item_rows()), positions(columns, part.columns)[part.column]
    return sparse.csr_array((part.value / UNIT, cells), (len(rows), len(columns)), np.float32)


def _words_by_term(text: IndexedText) -> sparse.csr_array:
    """Return the share of each term's occurrences that is in each word."""
    return row_shares(scale_rows(text.word_terms, text.word_counts).T)
