"""Trains a UDPipe tagger and parser on a treebank."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.trees.dependencies import Word
from phrasemill.trees.parsers import library, load_parser

# No lemmas and no features: they take most of UDPipe's time, and nothing here reads them.
_TAGGER = "models=1;use_lemma=0;provide_lemma=0;use_xpostag=0;provide_xpostag=0;use_feats=0"
_TAGGER += ";provide_feats=0;guesser_suffix_rules=8;guesser_enrich_dictionary=4"
_PARSER = "embedding_feats=0;early_stopping=0"

Sentences = Sequence[list[Word]]


class Trained(NamedTuple):
    model: bytes
    tags: float  # The percentage of held-out words that got the right one.
    heads: float
    relations: float  # The right head and the right relation.


def train(learnt: Sentences, held_out: Sentences, iterations: int) -> Trained:
    """UDPipe writes its own progress to standard error."""
    udpipe = library("udpipe", "Training a parser")
    error, passes = udpipe.ProcessingError(), f";iterations={iterations}"
    data = _converted(udpipe, learnt), udpipe.Sentences()
    model = udpipe.Trainer.train(
        "morphodita_parsito", *data, udpipe.Trainer.NONE, _TAGGER + passes, _PARSER + passes, error
    )
    if error.occurred():
        raise PhrasemillError(f"UDPipe cannot train on this treebank: {error.message} Mend that.")
    return Trained(model, *_scores(model, held_out))


def _converted(udpipe: Any, sentences: Sentences) -> Any:
    converted = udpipe.Sentences()
    for words in sentences:
        sentence = udpipe.Sentence()
        for word in words:
            sentence.addWord(word.form).upostag = word.tag
        for number, word in enumerate(words, 1):
            sentence.setHead(number, word.head + 1, word.relation)
        converted.append(sentence)
    return converted


def _scores(model: bytes, gold: Sentences) -> list[float]:
    with tempfile.TemporaryDirectory(prefix="phrasemill-") as folder:
        (path := Path(folder, "model")).write_bytes(model)
        parsed = load_parser(str(path))([[word.form for word in words] for words in gold])
    both = [pair for a, b in zip(gold, parsed, strict=True) for pair in zip(a, b, strict=False)]
    hits = [(a.tag == b.tag, a.head == b.head, a[2:] == b[2:]) for a, b in both]
    return [round(100 * sum(kind) / sum(map(len, gold)), 1) for kind in zip(*hits, strict=True)]
