"""Synthetic parallel text whose true links are known."""

import random
from pathlib import Path

from hypothesis import strategies as st


def synthetic_pairs(pairs, seed=0, words=300):
    """Yield pairs in which word `sN` translates as `tN`, and some neighbours are swapped."""
    generator = random.Random(seed)
    weights = [1 / (rank + 5) for rank in range(words)]
    for _ in range(pairs):
        size = generator.randint(3, 12)
        source = list(dict.fromkeys(generator.choices(range(words), weights, k=size)))
        target = source[:]
        for k in range(0, len(target) - 1, 2):
            if generator.random() < 0.3:
                target[k], target[k + 1] = target[k + 1], target[k]
        yield " ".join(f"s{n}" for n in source), " ".join(f"t{n}" for n in target)


def write(name, rows):
    """Write rows of cells as a tab-separated file, and return its path."""
    path = Path(name)
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
    return path


@st.composite
def linked_pairs(draw, words="abc", max_length=6):
    """Draw source tokens, target tokens and any links between them."""
    side = st.lists(st.sampled_from(words), min_size=1, max_size=max_length)
    source, target = draw(side), draw(side)
    link = st.tuples(st.integers(0, len(source) - 1), st.integers(0, len(target) - 1))
    return source, target, sorted(draw(st.sets(link, max_size=max_length + 1)))


def as_row(source, target, links):
    """Return tokens and links as the three cells of an aligned input's row."""
    return " ".join(source), " ".join(target), " ".join(f"{i}-{j}" for i, j in links)
