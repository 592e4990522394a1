from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.word_model.layout import Row, as_row, prune_to_cap

WORDS = np.array([0, 3, 9, 2**63, 2**64 - 1], np.uint64)
indexes = st.integers(0, len(WORDS) - 1)
items = st.lists(st.tuples(indexes, indexes, st.integers(-3, 3) | st.integers(-(2**40), 2**40)))


def table(triples):
    return Counts.of_items(WORDS, WORDS, *np.array(triples, np.int64).reshape(-1, 3).T.copy())


def as_dict(counts):
    keys = zip(counts.item_rows().tolist(), counts.columns[counts.column].tolist(), strict=True)
    return dict(zip(keys, counts.value.tolist(), strict=True))


@given(st.lists(items, max_size=5))
def test_a_sum_is_that_of_plain_dictionaries(tables):
    expected = Counter()
    for row, column, value in (triple for triples in tables for triple in triples):
        expected[int(WORDS[row]), int(WORDS[column])] += value
    total = CountsSum(map(table, tables)).total()
    assert as_dict(total) == {key: value for key, value in expected.items() if value}
    assert total.at(3, WORDS).tolist() == [expected[3, word] for word in WORDS.tolist()]


@given(items, items)
def test_subtracting_is_exact_to_the_byte(a, b):
    restored = Counts.from_bytes(table(a).plus(table(b)).to_bytes()).minus(table(b))
    assert restored.to_bytes() == table(a).to_bytes()


def test_a_cap_drops_the_smallest_word_counts_but_never_the_totals():
    model = table([(0, 0, 1), (3, 3, 5), (3, 4, 2), (4, 4, 9)])
    assert sorted(prune_to_cap(model, 2).value) == [1, 5, 9]


@given(items, st.sets(indexes), st.sets(indexes))
def test_a_part_has_just_the_rows_and_columns_asked_for(triples, rows, columns):
    part = table(triples).submatrix(WORDS[sorted(rows)], WORDS[sorted(columns)])
    expected = table([t for t in triples if t[0] in rows and t[1] in columns])
    assert part.to_bytes() == expected.to_bytes()


def test_a_cap_drops_a_phrase_that_occurs_once_before_any_pair_of_words():
    words = table([(3, 3, 5), (3, 4, 2)])
    once = as_row(Row.PHRASES, WORDS[3:], np.ones(2))
    assert prune_to_cap(words.plus(once), 2).to_bytes() == words.to_bytes()
