"""Learns a language's tagger and chunker, and scores them."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from phrasemill.errors import PhrasemillError
from phrasemill.formats.treebanks.training_data import Chunked
from phrasemill.ml.crf import fit
from phrasemill.ml.crf_weights import MOST_NAMES
from phrasemill.numeric.arrays import Ints
from phrasemill.trees.chunker_model import Chunker, states_of
from phrasemill.trees.chunks import OUTSIDE
from phrasemill_extractor.chunking.features import (
    FOR_CHUNKS,
    FOR_TAGGED_CHUNKS,
    FOR_TAGS,
    Sentences,
)
from phrasemill_extractor.chunking.monolingual import Reader, Tagging

# Every so many sentences, one is also learnt in lower case, as corpora for MT often are.
LOWERED_EVERY = 3
_SAMPLE_WORDS = 50


class Score(NamedTuple):
    """Percentages. A chunk is right if its first word, its last word and its label are."""

    tags: float
    precision: float
    recall: float
    f1: float


def train(given: Sequence[Chunked], passes: int, tick: Callable[[str, int], None]) -> Chunker:
    """`tick` is told what is being learnt, and how many passes are done."""
    lowered = (s._replace(words=[w.lower() for w in s.words]) for s in given[::LOWERED_EVERY])
    every = [
        *given,
        *(s for s, was in zip(lowered, given[::LOWERED_EVERY], strict=True) if s != was),
    ]
    tag_names = sorted({tag for s in given for tag in s.tags})
    state_names = states_of(sorted({x[2:] for s in given for x in s.states if x != OUTSIDE}))
    _check(tag_names, state_names)
    sentences = Sentences([" ".join(s.words) for s in every])
    tags = _numbered([s.tags for s in every], tag_names)
    states, first = _numbered([s.states for s in every], state_names), sentences.first
    words = Counter(word for s in given for word in s.words if word.isalpha())
    return Chunker(
        fit(tag_names, sentences.buckets(FOR_TAGS), first, tags, passes, partial(tick, "tags")),
        fit(
            state_names,
            sentences.buckets(FOR_CHUNKS + FOR_TAGGED_CHUNKS, tags),
            first,
            states,
            passes,
            partial(tick, "chunks"),
        ),
        sum(len(s.words) for s in given),
        [word for word, _ in words.most_common(_SAMPLE_WORDS)],
    )


def score(chunker: Chunker, gold: Sequence[Chunked]) -> Score:
    """From the words alone."""
    reading = Tagging(Reader(chunker), [" ".join(s.words) for s in gold]).reading()
    made = _chunks([chunker.chunks.names[k] for k in reading.chunkings(None, 1).states[0]])
    wanted = _chunks([state for s in gold for state in s.states])
    tags = np.array(chunker.tags.names)[reading.tags] == [tag for s in gold for tag in s.tags]
    right = len(made & wanted)
    shares = tags.mean(), right / max(len(made), 1), right / max(len(wanted), 1)
    return Score(
        *(round(100 * x, 1) for x in (*shares, 2 * right / max(len(made) + len(wanted), 1)))
    )


def _check(tags: list[str], states: list[str]) -> None:
    if len(states) == 1:
        raise PhrasemillError(
            "These sentences have no chunk. Give trees with Universal Dependencies or Penn tags, "
            "or chunks in the columns of CoNLL-2000."
        )
    for what, names, each in (("tags", tags, 1), ("kinds of chunk", states, 2)):
        if len(names) > MOST_NAMES:
            raise PhrasemillError(
                f"These sentences have too many {what}: {len(names) // each:,}. Give coarser ones."
            )


def _numbered(sentences: list[list[str]], names: list[str]) -> Ints:
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[name] for sentence in sentences for name in sentence], np.int64)


def _chunks(states: list[str]) -> set[tuple[int, int, str]]:
    starts = [k for k, state in enumerate(states) if not state.startswith("I-")]
    spans = zip(starts, [*starts[1:], len(states)], strict=True)
    return {(start, end, states[start]) for start, end in spans if states[start] != OUTSIDE}
