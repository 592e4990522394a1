"""The ARPA format of a language model, which KenLM and SRILM read."""

import numpy as np

from phrasemill.language_model.kneser_ney import Ngrams, Unigrams
from phrasemill.language_model.word_list import WordList
from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.strings import join_columns

ENDING = b"\n\\end\\\n"


def section_start(order: int, unigrams: Unigrams) -> bytes:
    """Return what comes before the partitions' lines of one order."""
    title = f"\n\\{order}-grams:\n"
    if order > 1:
        return title.encode()
    sizes = (f"ngram {n}={size}\n" for n, size in enumerate(unigrams.sizes, 1))
    header = "".join(["\\data\\\n", *sizes, title]).encode()
    return header + lines(unigrams.without_continuation(), unigrams.vocabulary)


def lines(ngrams: Ngrams, vocabulary: WordList) -> bytes:
    """Format n-grams as a log probability, the words, and any log backoff weight."""
    *context, last = (vocabulary.text.take(column) for column in ngrams.words.T.copy())
    columns = [(format_floats(np.log10(ngrams.probability)), "\t"), *((w, " ") for w in context)]
    if ngrams.backoff is None:
        columns.append((last, "\n"))
    else:
        columns += [(last, "\t"), (format_floats(np.log10(ngrams.backoff)), "\n")]
    return join_columns(*columns).data.tobytes()
