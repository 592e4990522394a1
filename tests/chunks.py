"""Two made-up languages with chunks, whose words translate one to one."""

import random
from functools import cache
from pathlib import Path

from phrasemill.formats.treebanks.training_data import ChunkedSentence
from phrasemill_extractor.chunking.training import train


def chunked(sentences, letter, seed=0):
    """Noun, verb, noun. In the language of `t`, the verb comes last."""
    generator = random.Random(seed)

    def chunk(label, *tags):
        tags = tags[generator.randrange(len(tags)) :]
        words = [f"{letter}{tag.lower()}{generator.choice('abcdefgh')}" for tag in tags]
        return list(zip(words, tags, [f"B-{label}", *[f"I-{label}"] * 2], strict=False))

    for _ in range(sentences):
        parts = [
            chunk("NP", "DET", "ADJ", "NOUN"),
            chunk("VP", "AUX", "VERB"),
            chunk("NP", "NUM", "PRON"),
        ]
        order = (0, 2, 1) if letter == "t" else (0, 1, 2)
        rows = [*(row for k in order for row in parts[k]), (".", "PUNCT", "O")]
        yield ChunkedSentence(*map(list, zip(*rows, strict=True)))


@cache
def chunker(letter, sentences=100):
    return train(list(chunked(sentences, letter)), 4, lambda *_: None)


def write_columns(name, sentences):
    blocks = ("".join(f"{' '.join(row)}\n" for row in zip(*s, strict=True)) for s in sentences)
    Path(name).write_text("\n".join(blocks), "utf-8")
    return name


def linked(pairs, seed=1):
    """Both sides, and their links."""
    for source, target in zip(*(chunked(pairs, x, seed) for x in "st"), strict=True):
        links = [(i, target.tags.index(tag)) for i, tag in enumerate(source.tags)]
        yield " ".join(source.words), " ".join(target.words), links
