"""Gold word links, and the phrase pairs that they make right."""

from pathlib import Path
from typing import NamedTuple

Link = tuple[int, int]


class GoldPair(NamedTuple):
    source: str
    target: str
    sure: set[Link]
    possible: set[Link]  # The sure links too.

    def allows(self, a: int, b: int, c: int, d: int) -> bool:
        """Whether source words a to b and target words c to d hold a link, and none leaves."""
        if any((a <= i <= b) != (c <= j <= d) for i, j in self.sure):
            return False
        return any(a <= i <= b and c <= j <= d for i, j in self.possible)


def read_gold(path: Path) -> list[GoldPair]:
    """Three columns: source tokens, target tokens, and links, sure (`0-1`) or possible (`0?1`)."""
    pairs = []
    for line in path.read_text("utf-8").rstrip("\n").split("\n"):
        source, target, cell = line.split("\t")
        links = {item: tuple(map(int, item.replace("?", "-").split("-"))) for item in cell.split()}
        sure = {(i, j) for item, (i, j) in links.items() if "-" in item}
        pairs.append(GoldPair(source, target, sure, {(i, j) for i, j in links.values()}))
    return pairs


def error_rate(gold: list[GoldPair], export: Path) -> float:
    """Of a `links` export that has the gold sentences, in percent (Och and Ney 2003)."""
    found = {(pair.source, pair.target): pair.sure for pair in read_gold(export)}
    links = [(found[pair.source, pair.target], pair) for pair in gold]
    right = sum(len(ours & pair.sure) + len(ours & pair.possible) for ours, pair in links)
    return 100 - 100 * right / sum(len(ours) + len(pair.sure) for ours, pair in links)


def append_gold(corpus: Path, gold: Path, joined: Path) -> None:
    """Write the corpus followed by the gold sentences, without their links."""
    sentences = "".join(f"{pair.source}\t{pair.target}\n" for pair in read_gold(gold))
    joined.write_bytes(corpus.read_bytes() + sentences.encode())
