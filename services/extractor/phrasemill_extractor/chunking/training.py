"""Training and evaluation of a language's tagger and chunker."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from phrasemill.errors import PhrasemillError
from phrasemill.formats.treebanks.training_data import ChunkedSentence
from phrasemill.ml.crf import fit
from phrasemill.ml.crf_weights import MAX_STATES
from phrasemill.numeric.arrays import Ints
from phrasemill.trees.chunker_model import Chunker, states_of
from phrasemill.trees.chunks import OUTSIDE
from phrasemill_extractor.chunking import features
from phrasemill_extractor.chunking.monolingual import LoadedChunker, TagScores

# One sentence in this many is also learnt in lower case, as corpora for MT often are.
LOWERED_EVERY = 3
_SAMPLE_WORDS = 50  # A chunker keeps this many of its commonest words, which show its script.


class Score(NamedTuple):
    """A chunker's accuracy in percent. A chunk is right if both its ends and its label are."""

    tags: float
    precision: float
    recall: float
    f1: float


def train(
    data: Sequence[ChunkedSentence], epochs: int, progress: Callable[[str, int], None]
) -> Chunker:
    """Fit a tagger and a chunker to these sentences.

    `progress` is called with what is being learnt, and how many epochs are done.
    """
    examples = list(data)
    for sentence in data[::LOWERED_EVERY]:
        lowered = [word.lower() for word in sentence.words]
        if lowered != sentence.words:
            examples.append(sentence._replace(words=lowered))
    tag_names = sorted({tag for s in data for tag in s.tags})
    state_names = states_of(sorted({x[2:] for s in data for x in s.states if x != OUTSIDE}))
    _check_sizes(tag_names, state_names)
    words = features.WordAttributes([" ".join(s.words) for s in examples])
    tags = _indexes([s.tags for s in examples], tag_names)
    states = _indexes([s.states for s in examples], state_names)
    buckets = words.buckets(features.TAGGER_TEMPLATES)
    tag_crf = fit(tag_names, buckets, words.first, tags, epochs, partial(progress, "tags"))
    buckets = words.buckets(features.CHUNK_WORD_TEMPLATES + features.CHUNK_TAG_TEMPLATES, tags)
    chunk_crf = fit(state_names, buckets, words.first, states, epochs, partial(progress, "chunks"))
    counts = Counter(word for s in data for word in s.words if word.isalpha())
    commonest = [word for word, _ in counts.most_common(_SAMPLE_WORDS)]
    return Chunker(tag_crf, chunk_crf, sum(len(s.words) for s in data), commonest)


def score(chunker: Chunker, gold: Sequence[ChunkedSentence]) -> Score:
    """Tag and chunk the gold sentences from their words alone, and compare the results."""
    scores = TagScores(LoadedChunker(chunker), [" ".join(s.words) for s in gold]).chunk_scores()
    predicted = _chunks([chunker.chunks.names[k] for k in scores.best_states()])
    expected = _chunks([state for s in gold for state in s.states])
    tags = np.array(chunker.tags.names)[scores.tags] == [tag for s in gold for tag in s.tags]
    right = len(predicted & expected)
    return Score(
        tags=round(100 * tags.mean(), 1),
        precision=_percentage(right, len(predicted)),
        recall=_percentage(right, len(expected)),
        f1=_percentage(2 * right, len(predicted) + len(expected)),
    )


def _percentage(part: int, whole: int) -> float:
    return round(100 * (part / max(whole, 1)), 1)


def _check_sizes(tags: list[str], states: list[str]) -> None:
    """Refuse training data that has no chunk, or too many tags or kinds of chunk."""
    if len(states) == 1:
        raise PhrasemillError(
            "These sentences have no chunk. Give trees with Universal Dependencies or Penn tags, "
            "or chunks in the columns of CoNLL-2000."
        )
    for what, names, each in (("tags", tags, 1), ("kinds of chunk", states, 2)):
        if len(names) > MAX_STATES:
            raise PhrasemillError(
                f"These sentences have too many {what}: {len(names) // each:,}. Give coarser ones."
            )


def _indexes(sentences: list[list[str]], names: list[str]) -> Ints:
    """Return the index in `names` of each token's name, with the sentences end to end."""
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[name] for sentence in sentences for name in sentence], np.int64)


def _chunks(states: list[str]) -> set[tuple[int, int, str]]:
    """Return the start, the exclusive end and the first state of each chunk."""
    starts = [k for k, state in enumerate(states) if not state.startswith("I-")]
    spans = zip(starts, [*starts[1:], len(states)], strict=True)
    return {(start, end, states[start]) for start, end in spans if states[start] != OUTSIDE}
