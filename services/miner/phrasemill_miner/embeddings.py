"""The likeness of two texts' sentences by a pretrained multilingual encoder."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.encoder.encoder import Encoder
from phrasemill.encoder.fitted import layers_for_sentences
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.numeric.arrays import Floats
from phrasemill.numeric.kernels import vector_kernel
from phrasemill.text.sentences import excerpt
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.terms import MAX_TOKENS_READ, tokenizer_for
from phrasemill_miner.spans import Spans

# A text's mean vector says more of its language and subject than of any sentence, so it is
# subtracted. It is taken as if there were this many more subwords with a vector of zero.
_MEAN_PRIOR = 100


class Embeddings(NamedTuple):
    """A vector for each sentence of each text. That of several sentences is the sum of theirs."""

    source: Floats
    target: Floats

    @classmethod
    def of(cls, lexicon: Lexicon, encoder: Encoder, threads: int) -> "Embeddings":
        texts = lexicon.source, lexicon.target
        return cls(*(sentence_vectors(t.sentences, t.language, encoder, threads) for t in texts))

    def swapped(self) -> "Embeddings":
        return Embeddings(source=self.target, target=self.source)


def sentence_encoder(name: str, notify: Callable[[str], object]) -> Encoder:
    """Load the encoder of this name or folder, with the layers that suit whole sentences."""
    files = ModelFiles(name, notify)
    return Encoder(files, layers_for_sentences(files))


def sentence_vectors(
    sentences: Sequence[str], language: str, encoder: Encoder, threads: int
) -> Floats:
    """Return the sum of each sentence's subword vectors, less the text's mean for each."""
    tokenized = [
        excerpt(s, 0, MAX_TOKENS_READ - 1) for s in map(tokenizer_for(language), sentences)
    ]
    sums, sizes = encoder.sum_vectors(tokenized, threads)
    mean = sums.sum(axis=0) / (sizes.sum() + _MEAN_PRIOR)
    centred: Floats = (sums - sizes[:, None] * mean).astype(np.float32)
    return centred


@vector_kernel
def cosines(embeddings: Embeddings, pairs: Spans) -> Floats:
    """Return the cosine of each pair's two sides, or 0 if one is empty."""
    out = np.zeros(len(pairs.source_start), np.float32)
    source, target = np.empty((2, embeddings.source.shape[1]), np.float32)
    for k in range(len(out)):
        _sum_rows(embeddings.source, pairs.source_start[k], pairs.source_end[k], source)
        _sum_rows(embeddings.target, pairs.target_start[k], pairs.target_end[k], target)
        product = source_squares = target_squares = np.float32(0)
        for d in range(len(source)):
            product += source[d] * target[d]
            source_squares += source[d] * source[d]
            target_squares += target[d] * target[d]
        out[k] = product / np.sqrt(source_squares * target_squares + 1e-12)
    return out


@vector_kernel
def _sum_rows(vectors: Floats, start: int, end: int, out: Floats) -> None:
    out[:] = 0
    for row in range(start, end):
        for d in range(len(out)):
            out[d] += vectors[row, d]
