"""The writer of word translation probabilities: Moses's two tables, and Marian's shortlist."""

from collections.abc import Iterator

import numpy as np

from phrasemill.api.export_formats import ExportFormat
from phrasemill.formats.moses_escaping import escape
from phrasemill.numeric.arrays import group_ids
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table.lexical_weights import DECIMALS, NULL, Lexicon, LinkedWords
from phrasemill.text.folding import table_forms
from phrasemill.text.tokens import Tokens
from phrasemill_reducer.exports.export import Export

_LINES_AT_ONCE = 50_000
_EMPTY_WORD = "NULL"
# The word NULL, which Moses would take for the empty word.
_ESCAPED_NULL = "&#78;ULL"
# Marian splits a line at these, and a given token may have them.
_SPLITTERS = frozenset("\v\f")


def lines(export: Export) -> Iterator[bytes]:
    """Write lines of `word given p(word | given)`, by given word and then the likeliest first."""
    snapshot, selection = export.snapshot, export.selection
    names: dict[int, str] = {}
    lexicon = Lexicon(
        _linked_words(snapshot, batch, names).counts() for batch in export.snapshot.batches
    )
    if not lexicon.counts.size:
        return
    counts = lexicon.counts
    is_shortlist = export.format is ExportFormat.SHORTLIST
    spell = _for_marian if is_shortlist else _for_moses
    spellings = {key: spell(name) for key, name in names.items()}
    spellings[int(NULL[0])] = "" if is_shortlist else _EMPTY_WORD
    source = np.array([spellings[key] for key in counts.rows.tolist()], object)
    target = np.array([spellings[key] for key in counts.columns.tolist()], object)
    row, column = group_ids(counts.first), counts.column
    inverse, direct = lexicon.both_ways(counts.rows[row], counts.columns[column])
    if export.format is ExportFormat.LEX_E2F:
        givens, given, words, word, probability = target, column, source, row, inverse
    else:
        givens, given, words, word, probability = source, row, target, column, direct
    given_rank, word_rank = givens.argsort().argsort()[given], words.argsort().argsort()[word]
    order = np.lexsort((word_rank, -probability, given_rank))
    is_frequent = counts.value >= (selection.min_count or 1)
    is_wanted = (givens != "")[given] & (words != "")[word] & is_frequent
    order = order[is_wanted[order]]
    if selection.top:
        ranks = given_rank[order]
        order = order[np.arange(len(order)) - ranks.searchsorted(ranks) < selection.top]
    line = f"{{}} {{}} {{:.{DECIMALS}f}}\n".format
    for start in range(0, len(order), _LINES_AT_ONCE):
        part = order[start : start + _LINES_AT_ONCE]
        columns = words[word[part]], givens[given[part]], probability[part].tolist()
        yield "".join(map(line, *columns)).encode()


def _linked_words(snapshot: Snapshot, batch: int, names: dict[int, str]) -> LinkedWords:
    """Return a batch's words and links, and add each word's text to `names` under its hash."""
    text, links = snapshot.aligned_text(batch)
    source, target = map(Tokens.of, text[:2], table_forms(snapshot.settings))
    words = LinkedWords.of(source, target, links)
    for tokens, hashes in ((source, words.source), (target, words.target)):
        data = tokens.text.tobytes()
        keys, example = np.unique(hashes, return_index=True)
        spans = (a.tolist() for a in (keys, tokens.start[example], tokens.start[example + 1] - 1))
        for key, start, end in zip(*spans, strict=True):
            if key not in names:
                names[key] = data[start:end].decode()
    return words


def _for_moses(word: str) -> str:
    return _ESCAPED_NULL if word == _EMPTY_WORD else escape(word)


def _for_marian(word: str) -> str:
    """Return the word, or "" if Marian could not read it."""
    return word if word != _EMPTY_WORD and _SPLITTERS.isdisjoint(word) else ""
