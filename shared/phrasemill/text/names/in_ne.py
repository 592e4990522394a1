"""The deletion and creation of names by in-NE probability (Yu et al. 2006, section 3.3).

That is the share of a string's occurrences in the whole text that were tagged as a type of name.
"""

from collections import Counter
from collections.abc import Sequence

from phrasemill.text.names.spans import Name
from phrasemill.text.tagging.lexicon import Lexicon
from phrasemill.text.tagging.units import Units, in_groups

# The paper gives no thresholds. On news no values gained over 0.1 in F1, and laxer ones lost more.
DELETE_BELOW, DELETE_COUNT, CREATE_ABOVE = 0.03, 2, 0.6


def revise(sentences: Sequence[str], names: Sequence[list[Name]]) -> list[list[Name]]:
    """Drop the names whose text is seldom one, and tag the text that mostly is where it was not."""
    pairs = zip(sentences, names, strict=True)
    tagged = Counter((text[n.start : n.end], n.type) for text, found in pairs for n in found)
    if not tagged:
        return list(names)
    occurrences = _occurrences(sentences, list(dict.fromkeys(text for text, _ in tagged)))
    totals = Counter(
        text[start:end]
        for text, spans in zip(sentences, occurrences, strict=True)
        for start, end in spans
    )
    share = {key: count / max(totals[key[0]], count) for key, count in tagged.items()}
    deleted = {key for key in tagged if share[key] < DELETE_BELOW and tagged[key] < DELETE_COUNT}
    created = {
        key[0]: key[1] for key in sorted(share, key=share.__getitem__) if share[key] > CREATE_ABOVE
    }
    revised = []
    for text, found, spans in zip(sentences, names, occurrences, strict=True):
        kept = [name for name in found if (text[name.start : name.end], name.type) not in deleted]
        taken = {position for name in kept for position in range(name.start, name.end)}
        for start, end in reversed(spans):
            if (label := created.get(text[start:end])) and taken.isdisjoint(range(start, end)):
                kept.append(Name(start, end, label))
                taken.update(range(start, end))
        revised.append(sorted(kept))
    return revised


def _occurrences(sentences: Sequence[str], texts: list[str]) -> list[list[tuple[int, int]]]:
    """Return the characters at which each sentence has any of some texts, the shortest first."""
    lexicon, spans = Lexicon(dict.fromkeys(texts, 1), has_words=True), []
    for group in in_groups(sentences):
        units = Units.of(group, has_words=True)
        found: list[list[tuple[int, int]]] = [[] for _ in group]
        for length, first, _, _ in lexicon.find(units):
            for k, start, end in units.character_spans(first, first + length - 1):
                found[k].append((start, end))
        spans += found
    return spans
