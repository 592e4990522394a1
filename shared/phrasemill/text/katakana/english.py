"""The split of a katakana run that English text shows, as "title bar" does for タイトルバー."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise

from anyascii import anyascii

from phrasemill.text.katakana.runs import MIN_PART, Parts, may_start_word

# Words with only spaces between them. A hyphen says neither that they are one nor that they are
# two, and code runs words together.
_WORD = r"(?<![\w`.:/-])(?:[A-Z]?[a-z]+|[A-Z]+)(?![\w`(/-]|\.\w)"
_PHRASE = re.compile(f"{_WORD}(?: {_WORD})*")

# Gives the English words that a part may stand for, each with a weight of at most 1.
Translate = Callable[[str], Mapping[str, float]]


class PhraseCounts:
    """The counts of the words of some text, and of each two that follow each other."""

    def __init__(self, texts: Iterable[str] = ()) -> None:
        self.words, self.pairs = Counter[str](), Counter[tuple[str, str]]()
        for text in texts:
            self.add(text)

    def add(self, text: str) -> None:
        for phrase in _PHRASE.findall(text if text.isascii() else anyascii(text)):
            words = phrase.lower().split()
            self.words.update(words)
            self.pairs.update(pairwise(words))


def attested_split(run: str, counts: PhraseCounts, translate: Translate) -> Parts | None:
    """Return the split whose translation is commonest, if any is attested. It may be the whole run.

    A phrase counts as often as its rarest two words in a row.
    """
    # By position: for some parts and their last word, the count of their translation.
    paths: list[dict[tuple[Parts, str], float]] = [defaultdict(float) for _ in range(len(run) + 1)]
    for start in range(len(run)):
        if start and not (paths[start] and may_start_word(run, start)):
            continue
        for stop in range(start + MIN_PART, len(run) + 1):
            part = run[start:stop]
            for word, weight in translate(part).items():
                if not start and counts.words[word]:
                    paths[stop][(part,), word] = weight * counts.words[word]
                for (parts, last), count in paths[start].items():
                    if pair := counts.pairs[last, word]:
                        paths[stop][(*parts, part), word] = weight * min(count, pair)
    totals: dict[Parts, float] = defaultdict(float)
    for (parts, _), count in paths[-1].items():
        totals[parts] += count
    return max(totals, key=lambda parts: (totals[parts], -len(parts)), default=None)
