"""The placing of a passage's inline tags in its translation, by the links between their words."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from phrasemill_translator.text.markup import Tag


class Placed(NamedTuple):
    """Holds, for each target word, the tags that are written onto its start and onto its end."""

    before: list[str]
    after: list[str]


def place_tags(tags: Sequence[Tag], tokens: Sequence[str], links: Sequence[int]) -> Placed:
    """Place the tags of some source tokens, properly nested. Every target word must have a link."""
    placed = Placed([""] * len(links), [""] * len(links))
    starts = list(accumulate(map(len, tokens), initial=0))
    ends = {tag.opened_by: k for k, tag in enumerate(tags) if tag.opened_by is not None}
    # For each element that is open: its end tag, its words, and those that its children have.
    open_elements = [(len(tags), range(len(links)), set[int]())]
    k = 0
    while k < len(tags):
        tag, (closer, within, taken) = tags[k], open_elements[-1]
        end = ends[k] if ends.get(k, closer) < closer else k
        source = range(bisect_right(starts, tag.offset) - 1, bisect_left(starts, tags[end].offset))
        if k == closer:
            placed.after[within[-1]] += tag.text
            open_elements.pop()
        elif end > k and (words := _words_of(source, len(tokens), links, within, taken)):
            placed.before[words[0]] += tag.text
            taken.update(words)
            open_elements.append((end, words, set()))
        else:  # It goes, with all that it holds, before the translation of the next token.
            text, k = "".join(one.text for one in tags[k : end + 1]), end
            following = [j for j in within if j not in taken and links[j] >= source.start]
            if not tag.offset:
                placed.before[within[0]] += text + " " * tag.is_followed_by_space
            elif following:
                placed.before[min(following, key=links.__getitem__)] += text + " " * tag.is_spaced
            else:
                placed.after[within[-1]] += " " * tag.follows_space + text
        k += 1
    return placed


def _words_of(
    source: range, length: int, links: Sequence[int], within: range, taken: set[int]
) -> range:
    """Return the free words from the first to the last that translates a span, or most of them."""
    linked = {j for j in within if links[j] in source or len(source) == length}
    runs = ([*run] for is_taken, run in groupby(within, taken.__contains__) if not is_taken)
    best = max(([j for j in run if j in linked] for run in runs), key=len, default=[])
    return range(best[0], best[-1] + 1) if best else range(0)
