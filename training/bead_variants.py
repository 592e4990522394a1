"""Variants of a gold alignment, with the omissions and the changed sentences that it has few of."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import regex

from phrasemill.numeric.arrays import Floats
from phrasemill_miner.alignment.bead_model import MAX_SENTENCES

EDITED_BEADS, SHORT_BEADS, UNRELATED_BEADS = 350, (2, 4, 6, 10, 20, 50), (3, 5, 8, 15, 30, 60, 150)
# The most beads of an edited variant that lose a side, have a sentence split, and so on.
EDITS = {"drop": 0.025, "replace": 0.012, "split": 0.1, "join": 0.1, "move": 0.12}

_COMMA = regex.compile(r"(?<=.{6})(?: ?, |[，、])(?=.{6})")


class Sentence(NamedTuple):
    text: str
    vector: Floats


Bead = list[list[Sentence]]  # By side.


def variants(beads: list[Bead], random: np.random.Generator) -> Iterator[tuple[str, list[Bead]]]:
    """Yield an *edited* excerpt, some *short* ones, and some pairs of *unrelated* ones.

    In *sections*, a translated excerpt has unrelated text in its middle, on one side or on both.
    """
    half = len(beads) // 2

    def excerpt(size: int, among: list[Bead] = beads) -> list[Bead]:
        start = random.integers(max(len(among) - size, 0) + 1)
        return among[start : start + size]

    def unrelated(sources: list[Bead], targets: list[Bead]) -> list[Bead]:
        return [[bead[0], []] for bead in sources] + [[[], bead[1]] for bead in targets]

    yield "edited", _edited(excerpt(EDITED_BEADS), random)
    yield from (("short", excerpt(size)) for size in random.choice(SHORT_BEADS, 6))
    for size in random.choice(UNRELATED_BEADS, 4):
        yield "unrelated", unrelated(excerpt(size, beads[:half]), excerpt(size, beads[half:]))
    translated, rest = (
        excerpt(EDITED_BEADS // 2, beads[:half]),
        excerpt(EDITED_BEADS // 2, beads[half:]),
    )
    at, middle = random.integers(len(translated) + 1), len(rest) // 2
    other = unrelated(rest[:middle], rest[middle:] if random.integers(3) else [])
    yield "sections", translated[:at] + other + translated[at:]


def _edited(beads: list[Bead], random: np.random.Generator) -> list[Bead]:
    """Change one side of some beads, as a translator might."""
    shares = np.array(list(EDITS.values())) * random.uniform(0.1, 1)
    edited: list[Bead] = []
    for given in beads:
        bead, side = list(given), random.integers(2)
        edit = random.choice([*EDITS, ""], p=[*shares, 1 - shares.sum()])
        last = edited[-1] if edited else [[], []]
        both = [a + b for a, b in zip(last, bead, strict=True)]
        if edit == "drop":
            bead[side] = []
        elif edit == "replace":  # By a sentence from elsewhere, so that neither has a partner.
            other: Bead = [[], []]
            other[side], bead[side] = beads[random.integers(len(beads))][side][:1], []
            edited.append(other)
        elif edit == "split" and all(bead) and len(bead[side]) < MAX_SENTENCES:
            bead[side] = _split(bead[side][0], random) + bead[side][1:]
        elif edit in ("join", "move") and all(last + bead) and max(map(len, both)) <= MAX_SENTENCES:
            # To move a boundary is to give a clause of one sentence to its neighbour.
            parts, is_back = [last[side][-1], bead[side][0]], random.integers(2)
            if edit == "move":
                parts[is_back : is_back + 1] = _split(parts[is_back], random)
            at = 0 if is_back or len(parts) == 2 else 1
            parts[at : at + 2] = [_joined(parts[at], parts[at + 1])]
            both[side] = last[side][:-1] + parts + bead[side][1:]
            bead = both
            edited.pop()
        edited.append(bead)
    return edited


def _split(sentence: Sentence, random: np.random.Generator) -> list[Sentence]:
    """Split a sentence at one of its commas, if it has any."""
    if not (commas := list(_COMMA.finditer(sentence.text))):
        return [sentence]
    comma = commas[random.integers(len(commas))]
    first, second = sentence.text[: comma.start()], sentence.text[comma.end() :]
    stop = str(random.choice([".", ".", ";"])) if "," in comma[0] else "。"
    second = second if stop == ";" else second[0].upper() + second[1:]
    share = np.float32(len(first) / len(sentence.text))
    return [
        Sentence(first + stop, share * sentence.vector),
        Sentence(second, (1 - share) * sentence.vector),
    ]


def _joined(first: Sentence, second: Sentence) -> Sentence:
    return Sentence(f"{first.text.rstrip('.。; ')}, {second.text}", first.vector + second.vector)
