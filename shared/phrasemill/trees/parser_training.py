"""Training of a UDPipe tagger and parser on a treebank."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.system.scratch_files import temporary_folder
from phrasemill.trees.dependencies import Word
from phrasemill.trees.parsers import import_extra, load_parser

# No lemmas and no features: they take most of UDPipe's time, and nothing here reads them.
_TAGGER = "models=1;use_lemma=0;provide_lemma=0;use_xpostag=0;provide_xpostag=0;use_feats=0"
_TAGGER += ";provide_feats=0;guesser_suffix_rules=8;guesser_enrich_dictionary=4"
_PARSER = "embedding_feats=0;early_stopping=0"

Treebank = Sequence[list[Word]]
_arc = attrgetter("head", "relation")


class TrainedParser(NamedTuple):
    """A trained model, with its accuracy on held-out sentences."""

    model: bytes
    tags: float  # The percentage of held-out words that got the right tag.
    heads: float  # The same for the head (UAS).
    relations: float  # The same for both the head and the relation (LAS).


def train(training: Treebank, held_out: Treebank, iterations: int) -> TrainedParser:
    """Train a model and evaluate it. UDPipe writes its own progress to standard error."""
    udpipe = import_extra("udpipe", "Training a parser")
    error = udpipe.ProcessingError()
    passes = f";iterations={iterations}"
    data = _to_udpipe(udpipe, training), udpipe.Sentences()
    model = udpipe.Trainer.train(
        "morphodita_parsito", *data, udpipe.Trainer.NONE, _TAGGER + passes, _PARSER + passes, error
    )
    if error.occurred():
        raise PhrasemillError(f"UDPipe cannot train on this treebank: {error.message} Mend that.")
    tags, heads, relations = _accuracies(model, held_out)
    return TrainedParser(model, tags, heads, relations)


def _to_udpipe(udpipe: Any, sentences: Treebank) -> Any:
    """Copy sentences into UDPipe's own types."""
    converted = udpipe.Sentences()
    for words in sentences:
        sentence = udpipe.Sentence()
        for word in words:
            sentence.addWord(word.form).upostag = word.tag
        for number, word in enumerate(words, 1):
            sentence.setHead(number, word.head + 1, word.relation)
        converted.append(sentence)
    return converted


def _accuracies(model: bytes, gold: Treebank) -> list[float]:
    """Parse the gold sentences, and return the percentages that `TrainedParser` holds."""
    with temporary_folder() as folder:
        (path := Path(folder, "model")).write_bytes(model)
        parsed = load_parser(str(path))([[word.form for word in words] for words in gold])
    pairs = [pair for a, b in zip(gold, parsed, strict=True) for pair in zip(a, b, strict=False)]
    hits = [(a.tag == b.tag, a.head == b.head, _arc(a) == _arc(b)) for a, b in pairs]
    return [round(100 * sum(kind) / sum(map(len, gold)), 1) for kind in zip(*hits, strict=True)]
