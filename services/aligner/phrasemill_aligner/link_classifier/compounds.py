"""The features that a link gets from the parts of a compound.

A word is split by the corpus's own words (Koehn and Knight 2003): its parts are the longest
beginning and the longest ending that also stand alone. So "file" is seen to belong to
Konfigurationsdatei, as it does to Datei. In Chinese and Japanese, a character may be a part.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.numeric.arrays import Floats, Ints
from phrasemill.numeric.sparse_counts import Counts, positions
from phrasemill.word_model.layout import UNIT, Row, read_row
from phrasemill_aligner.batch_side import BatchSide

# For each, the root of p(the other word | the part).
PART_FEATURES = ("first_part", "last_part")

_MIN_LINKS = 0.5  # A part is a word that has had this many links.
_SMOOTHING = 2.0  # The links with other words that each part is taken to have had as well.
_IDENTITY_BONUS = 5.0  # The count of a part with the same string, as in Commit-Beschreibung.


def part_features(
    model: Counts, side: int, texts: Sequence[BatchSide], tokens: Sequence[Ints]
) -> Floats:
    """Return the features of one side's parts, with shape (len(PART_FEATURES), links).

    `texts` has the source and the target, and `tokens` has each link's token in both.
    """
    own, other = texts[side].vocab, texts[1 - side].vocab
    word, partner = own.word[tokens[side]], other.word[tokens[1 - side]]
    axes = model.rows, model.columns
    partner_position = positions(axes[1 - side], other.words)
    out = np.zeros((len(PART_FEATURES), len(word)), np.float32)
    for feature, parts in zip(out, texts[side].parts, strict=True):
        part_links = read_row(model, Row.LINKED + side, parts.keys)
        known = np.flatnonzero(part_links >= _MIN_LINKS)
        longest = np.full(len(own.words), -1)
        np.maximum.at(longest, parts.word[known], np.arange(len(known)))
        links = np.flatnonzero(longest[word] >= 0)
        part, keys = longest[word[links]], parts.keys[known]
        cells = positions(axes[side], keys)[part], partner_position[partner[links]]
        count = model.at_positions(cells[side], cells[1 - side]) / UNIT
        count += _IDENTITY_BONUS * (keys[part] == other.words[partner[links]])
        feature[links] = np.sqrt((count / (part_links[known][part] + _SMOOTHING)).clip(max=1))
    return out
