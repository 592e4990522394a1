"""Tests of the kernels that format, join and sort strings."""

import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.string_sort import argsort_strings
from phrasemill.numeric.strings import Strings, join_columns


@given(st.floats(0, 2.0**100, width=32) | st.floats(0, 1, width=32) | st.integers(0, 10**8))
def test_numbers_are_printed_as_c_does(value):
    values = np.array([value, 999999.5, 0.0001, 9.9999996e-5, 1e6, 0.5**20, 1e-45], np.float32)
    values = np.append(values, np.float32(0.9999994 * 10.0 ** np.arange(-40, 9)))
    assert format_floats(values).arrow().to_pylist() == [f"{v:g}" for v in values.tolist()]


def test_numbers_of_every_size_and_length_are_printed_as_c_does():
    any_bits = np.random.default_rng(0).integers(0, 0x7F800000, 20_000, np.uint32)
    short = np.outer([1, 12, 123, 1001, 12345, 100001, 123000], 10.0 ** np.arange(-12, 12))
    values = np.concatenate([any_bits.view(np.float32), short.ravel(), range(12)], dtype=np.float32)
    assert format_floats(values).arrow().to_pylist() == [f"{v:g}" for v in values.tolist()]


@given(st.lists(st.tuples(*[st.binary(max_size=3) | st.binary(min_size=14, max_size=50)] * 2)))
def test_strings_are_moved_whole_whatever_their_length(rows):
    def as_list(strings):
        return strings.arrow().view(pa.large_binary()).to_pylist()

    a, b = (Strings.of(pa.array([row[k] for row in rows], pa.large_binary())) for k in (0, 1))
    assert as_list(join_columns((a, ""), (b, " ||| |||\n"))) == [
        x + y + b" ||| |||\n" for x, y in rows
    ]
    assert as_list(a.take(np.arange(len(rows))[::-1].copy())) == [x for x, _ in reversed(rows)]


@given(
    st.lists(
        st.tuples(
            st.lists(st.sampled_from(["a", "b", "eight by", "两"]), max_size=5), st.integers(0, 2)
        ),
        max_size=40,
    )
)
def test_strings_are_sorted_as_python_sorts_their_bytes(items):
    rows = [("".join(words).encode(), tie) for words, tie in items] * 3
    strings = Strings.of(pa.array([text for text, _ in rows], pa.large_binary()))
    order = argsort_strings(strings, np.array([tie for _, tie in rows], np.uint64))
    assert sorted(order) == list(range(len(rows)))
    assert [rows[k] for k in order] == sorted(rows)
