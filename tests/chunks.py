"""Two made-up languages with chunks, whose words translate one to one."""

import random
from functools import cache
from pathlib import Path

from phrasemill.formats.treebanks.training_data import ChunkedSentence
from phrasemill_extractor.chunking.training import train


def chunked(sentences, letter, seed=0):
    """Yield chunked sentences of a noun, a verb and a noun. Language `t` puts the verb last."""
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
    """Return a chunker that is trained on the language with this letter."""
    return train(list(chunked(sentences, letter)), 4, lambda *_: None)


def write_columns(name, sentences):
    """Write chunked sentences in the columns of CoNLL-2000, and return the file's name."""
    blocks = ("".join(f"{' '.join(row)}\n" for row in zip(*s, strict=True)) for s in sentences)
    Path(name).write_text("\n".join(blocks), "utf-8")
    return name


def linked_chunk_pairs(pairs, seed=1):
    """Yield each pair's source, its target and their true links."""
    for source, target in zip(*(chunked(pairs, x, seed) for x in "st"), strict=True):
        links = [(i, target.tags.index(tag)) for i, tag in enumerate(source.tags)]
        yield " ".join(source.words), " ".join(target.words), links
