"""Word translation probabilities from the links: Moses's two tables, and Marian's shortlist."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from phrasemill.api.export_formats import ExportFormat
from phrasemill.formats.moses import escape
from phrasemill.numeric.arrays import group_ids
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.table.lexical_weights import DECIMALS, NULL, Lexicon, LinkedWords
from phrasemill.text.sentences import table_form
from phrasemill.text.tokens import Tokens
from phrasemill_coordinator.exports.export import Export

_LINES_AT_ONCE = 50_000
_EMPTY_WORD = "NULL"
# The word NULL, which Moses would take for the empty word.
_ESCAPED_NULL = "&#78;ULL"
# Marian splits a line at these, and a given token may have them.
_SPLITTERS = frozenset("\v\f")


def lines(export: Export) -> Iterator[bytes]:
    """`word given p(word | given)`, by given word and then the likeliest first."""
    store, kind, selection = export.store, export.format, export.selection
    names: dict[int, str] = {}
    lexicon = Lexicon(_linked_words(store, batch, names).counts() for batch in export.batches)
    if not lexicon.counts.size:
        return
    counts, is_shortlist = lexicon.counts, kind is ExportFormat.SHORTLIST
    spelt = {key: (_for_marian if is_shortlist else _for_moses)(n) for key, n in names.items()}
    spelt[int(NULL[0])] = "" if is_shortlist else _EMPTY_WORD
    source, target = (
        np.array([spelt[key] for key in keys.tolist()], object)
        for keys in (counts.rows, counts.columns)
    )
    row, column = group_ids(counts.first), counts.column
    inverse, direct = lexicon.both_ways(counts.rows[row], counts.columns[column])
    sides = [(source, row), (target, column)]
    (givens, given), (words, word) = sides[::-1] if kind is ExportFormat.LEX_E2F else sides
    probability = inverse if kind is ExportFormat.LEX_E2F else direct
    given_rank, word_rank = (n.argsort().argsort()[k] for n, k in ((givens, given), (words, word)))
    order = np.lexsort((word_rank, -probability, given_rank))
    is_wanted = (
        (givens != "")[given] & (words != "")[word] & (counts.value >= (selection.min_count or 1))
    )
    order = order[is_wanted[order]]
    if selection.top:
        ranks = given_rank[order]
        order = order[np.arange(len(order)) - ranks.searchsorted(ranks) < selection.top]
    line = f"{{}} {{}} {{:.{DECIMALS}f}}\n".format
    for start in range(0, len(order), _LINES_AT_ONCE):
        part = order[start : start + _LINES_AT_ONCE]
        columns = words[word[part]], givens[given[part]], probability[part].tolist()
        yield "".join(map(line, *columns)).encode()


def _linked_words(store: Transaction, batch: int, names: dict[int, str]) -> LinkedWords:
    """Adds the batch's words to `names`."""
    text, links = batches.aligned(store, batch)
    spell = partial(table_form, tokenized=stored_settings(store).tokenized)
    source, target = Tokens.of(text.source, spell), Tokens.of(text.target, spell)
    words = LinkedWords.of(source, target, links)
    for tokens, hashes in ((source, words.source), (target, words.target)):
        data, (keys, example) = tokens.text.tobytes(), np.unique(hashes, return_index=True)
        places = (a.tolist() for a in (keys, tokens.start[example], tokens.start[example + 1] - 1))
        for key, start, end in zip(*places, strict=True):
            if key not in names:
                names[key] = data[start:end].decode()
    return words


def _for_moses(word: str) -> str:
    return _ESCAPED_NULL if word == _EMPTY_WORD else escape(word)


def _for_marian(word: str) -> str:
    """Empty for a word that it cannot read."""
    return word if word != _EMPTY_WORD and _SPLITTERS.isdisjoint(word) else ""
