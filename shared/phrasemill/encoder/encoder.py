"""Runs an encoder over a batch's sentences, and gives the similarities of each pair's words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from phrasemill.batch.text import Text
from phrasemill.encoder.fitted import layers_to_run
from phrasemill.encoder.model_files import WORD_EMBEDDINGS, ModelFiles
from phrasemill.encoder.similarity import SentenceVectors, word_similarities
from phrasemill.encoder.subwords import Subwords, SubwordTokenizer
from phrasemill.numeric.arrays import Floats, Ints
from phrasemill.system.threads import ordered_map

# The most subwords of a sentence in one run, with the one that marks its start. The models take
# 512, but on paragraphs MiniLM's similarities then have 5 to 10 points more of error rate.
MAX_WINDOW = 128
# The vectors of about so many subwords are held at once: 40 MB at a width of 384.
_GROUP_SUBWORDS, _GROUP_SENTENCES = 25_000, 800
# A run takes windows of one length, which need no padding, up to so many subwords in all.
_RUN_SUBWORDS = 256


class Window(NamedTuple):
    """The subwords of a sentence that are run together, and those whose vectors are kept."""

    run: range
    kept: range


def windows(subwords: int, size: int) -> list[Window]:
    """Cover a sentence with windows of at most `size`, of which each overlaps half of the next.

    A subword's vector comes from a window that gives it a quarter of `size` on each side.
    """
    starts = [*range(0, subwords - size, size // 2), max(subwords - size, 0)]
    bounds = [0, *(start + size // 4 for start in starts[1:]), subwords]
    return [
        Window(range(start, min(start + size, subwords)), range(bounds[k], bounds[k + 1]))
        for k, start in enumerate(starts)
    ]


class Encoder:
    """A pretrained encoder that is ready to run. Threads may share it.

    A pair's similarities do not depend on the pairs that come with it.
    """

    def __init__(self, files: ModelFiles, layers: int | None = None) -> None:
        from phrasemill.encoder.onnx_graph import INPUT, inference_session

        self.name, self.fingerprint = files.name, files.fingerprint
        self._tokenizer = SubwordTokenizer(files)
        self._word_embeddings = partial(files.rows, WORD_EMBEDDINGS)
        positions = files.tensor("embeddings.position_embeddings.weight")
        self._positions = positions[files.architecture.first_position :][:MAX_WINDOW]
        self._positions += files.tensor("embeddings.token_type_embeddings.weight")[0]
        session = inference_session(files, layers or layers_to_run(files))
        self._run: Callable[[Floats], Floats] = lambda x: session.run(None, {INPUT: x})[0]

    def with_similarities(self, text: Text, threads: int = 1) -> Text:
        """Return tokenized text with the similarities of each pair's words."""
        similarities = []
        for pairs, subwords in self._groups(text):
            vectors = dict(zip(subwords, self.encode([*subwords.values()], threads), strict=True))
            similarities += [word_similarities(vectors[a], vectors[b]) for a, b in pairs]
        return text._replace(similarities=similarities)

    def sum_vectors(self, sentences: Sequence[str], threads: int = 1) -> tuple[Floats, Ints]:
        """Return the sum of each tokenized sentence's subword vectors, and their number."""
        sums = np.zeros((len(sentences), self._positions.shape[1]), np.float32)
        sizes = np.zeros(len(sentences), np.int64)
        for start in range(0, len(sentences), _GROUP_SENTENCES):
            group = [*map(self._tokenizer.split, sentences[start : start + _GROUP_SENTENCES])]
            for k, (vectors, _) in enumerate(self.encode(group, threads), start):
                sums[k], sizes[k] = vectors.sum(axis=0), len(vectors)
        return sums, sizes

    def encode(self, sentences: Sequence[Subwords], threads: int = 1) -> list[SentenceVectors]:
        """Return the vectors of each sentence's subwords."""
        start = self._tokenizer.start  # A subword such as [SEP] at the end would gain nothing.
        ids = sorted({start, *(k for sentence in sentences for k in sentence.ids)})
        embeddings, width = self._word_embeddings(ids), self._positions.shape[1]
        known = np.array(ids)
        out = [np.empty((len(sentence.ids), width), np.float32) for sentence in sentences]

        def run(batch: list[tuple[int, Window]]) -> None:
            rows = [[start, *sentences[k].ids[w.run.start : w.run.stop]] for k, w in batch]
            summed = embeddings[known.searchsorted(rows)] + self._positions[: len(rows[0])]
            for (k, window), vectors in zip(batch, self._run(summed), strict=True):
                kept, skipped = window.kept, 1 + window.kept.start - window.run.start
                out[k][kept.start : kept.stop] = vectors[skipped : skipped + len(kept)]

        list(ordered_map(run, self._batches_by_length(sentences), threads))
        return [SentenceVectors(x, s.first) for x, s in zip(out, sentences, strict=True)]

    def _groups(self, text: Text) -> Iterator[tuple[list[tuple[str, str]], dict[str, Subwords]]]:
        """Yield the pairs in groups of bounded size, each with its distinct sentences' subwords."""
        pairs: list[tuple[str, str]] = []
        subwords: dict[str, Subwords] = {}
        size = 0
        for pair in zip(text.source, text.target, strict=True):
            pairs.append(pair)
            for sentence in pair:
                if sentence not in subwords:
                    subwords[sentence] = self._tokenizer.split(sentence)
                    size += len(subwords[sentence].ids)
            if size >= _GROUP_SUBWORDS:
                yield pairs, subwords
                pairs, subwords, size = [], {}, 0
        if pairs:
            yield pairs, subwords

    def _batches_by_length(
        self, sentences: Sequence[Subwords]
    ) -> Iterator[list[tuple[int, Window]]]:
        """Yield lists of equally long windows, each with its sentence's index."""
        by_length = defaultdict(list)
        for k, sentence in enumerate(sentences):
            for window in windows(len(sentence.ids), len(self._positions) - 1):
                by_length[len(window.run)].append((k, window))
        for length, members in by_length.items():
            step = max(_RUN_SUBWORDS // length, 1)
            yield from (members[k : k + step] for k in range(0, len(members), step))
