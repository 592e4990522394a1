"""spaCy and UDPipe, as functions from a sentence's tokens to its tree.

They are given phrasemill's own tokens, so that phrases are the same with a parser and without.
"""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from phrasemill.errors import PhrasemillError
from phrasemill.text.sentences import tokens_of
from phrasemill.trees.dependencies import NO_HEAD, Word, from_dependencies
from phrasemill.trees.tree import TreeError

# For each sentence's tokens, its words with their heads; or none, if the parser failed on it.
Parser = Callable[[Sequence[list[str]]], Iterator[list[Word]]]

_MODULES = {"udpipe": "ufal.udpipe", "spacy": "spacy"}
_UNUSED_COMPONENTS = ["tokenizer", "ner", "lemmatizer", "senter", "textcat"]
_SPACY_BATCH_SIZE = 64


def parse_all(name: str, sentences: Sequence[str], given: Sequence[str] | None) -> list[str]:
    """Parse tokenized sentences into packed trees.

    A tree that is `given` is kept, and a sentence that cannot be parsed gets an empty string.
    """
    trees = list(given or [""] * len(sentences))
    missing = [k for k, tree in enumerate(trees) if not tree]
    tokens = [tokens_of(sentences[k]) for k in missing]
    for k, words in zip(missing, load_parser(name)(tokens), strict=True):
        with suppress(TreeError):
            trees[k] = from_dependencies(words).pack() if words else ""
    return trees


@lru_cache(4)
def load_parser(name: str) -> Parser:
    """Load a parser: a UDPipe model from a file, or a spaCy pipeline from a folder or a package."""
    if Path(name).is_file():
        return _load_udpipe(name)
    if not Path(name).is_dir() and not re.fullmatch(r"\w+", name):
        raise PhrasemillError(
            f"There is no parser model {name}. Check the path, or make one with: "
            f"phrasemill train parser TREEBANK.conllu -o {shlex.quote(name)}"
        )
    return _load_spacy(name)


def import_extra(extra: str, purpose: str) -> Any:
    """Import an optional parser's module, or raise an error that says what `purpose` needs."""
    try:
        return import_module(_MODULES[extra])
    except ImportError as error:
        raise PhrasemillError(
            f"{purpose} needs an extra. Install it with: pip install 'phrasemill[{extra}]'"
        ) from error


def _load_udpipe(path: str) -> Parser:
    udpipe = import_extra("udpipe", f"The UDPipe model {path}")
    if not (model := udpipe.Model.load(path)):
        raise PhrasemillError(
            f"{path} is not a UDPipe 1 model. Give one, or make one with `phrasemill train parser`."
        )

    def parse(tokens: list[str]) -> list[Word]:
        sentence = udpipe.Sentence()
        for token in tokens:
            sentence.addWord(token)
        if not (model.tag(sentence, model.DEFAULT) and model.parse(sentence, model.DEFAULT)):
            return []
        pairs = zip(tokens, sentence.words[1:], strict=True)
        return [Word(token, w.upostag or w.xpostag, w.head - 1, w.deprel) for token, w in pairs]

    if not parse(["."]):
        raise PhrasemillError(f"{path} lacks a tagger or a parser. Give a model that has both.")
    return lambda sentences: map(parse, sentences)


def _load_spacy(name: str) -> Parser:
    spacy = import_extra("spacy", f"The spaCy model {name}")
    try:
        pipeline = spacy.load(name, exclude=_UNUSED_COMPONENTS)
    except Exception as error:
        if Path(name).is_dir() or spacy.util.is_package(name):
            raise PhrasemillError(
                f"spaCy cannot load {name}: {' '.join(str(error).split())[:300]} "
                "Give a pipeline that this version of spaCy has made."
            ) from error
        raise PhrasemillError(
            f"There is no file or spaCy model named {name}. Install the model with: "
            f"python -m spacy download {name}"
        ) from error
    if not any("token.dep" in pipeline.get_pipe_meta(n).assigns for n in pipeline.pipe_names):
        raise PhrasemillError(f"The spaCy pipeline {name} has no parser. Give one that has.")

    def document(tokens: list[str]) -> Any:
        is_start = [k == 0 for k in range(len(tokens))]  # Or spaCy would split the sentence.
        return spacy.tokens.Doc(pipeline.vocab, tokens, sent_starts=is_start)

    def parse(sentences: Sequence[list[str]]) -> Iterator[list[Word]]:
        parsed = pipeline.pipe(map(document, sentences), batch_size=_SPACY_BATCH_SIZE)
        for tokens, doc in zip(sentences, parsed, strict=True):
            words = [
                Word(t.text, t.pos_ or t.tag_, NO_HEAD if t.head.i == t.i else t.head.i, t.dep_)
                for t in doc
            ]
            yield words if [word.form for word in words] == tokens else []

    return parse
