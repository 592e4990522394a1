"""Formatting of numbers a column at a time, since a large table has tens of millions of them."""

import numpy as np

from phrasemill.numeric.arrays import Array, Bytes, Doubles
from phrasemill.numeric.kernels import kernel
from phrasemill.numeric.strings import PADDING, Strings, write_word

_DIGITS = 6
_MAX_LENGTH = len("-1.23457e-38")
_ZERO, _POINT, _E, _PLUS, _MINUS = b"0.e+-"
_TEN, _THOUSAND = np.uint64(10), np.uint64(1000)
_ZEROS = np.uint64(int.from_bytes(b"0.000000", "little"))
# For each number under 1,000: its three digits as a machine word, and how many zeros end them.
_TRIPLES = np.array([int.from_bytes(b"%03d" % k, "little") for k in range(1000)], np.uint64)
_END_ZEROS = np.array([3 - len((b"%03d" % k).rstrip(b"0")) for k in range(1000)], np.int8)

# Enough for every float32, from 1e-45 to 3e38.
_POWERS = np.array([float(10**k) for k in range(60)])
_MIN_EXPONENT, _MANTISSA_BITS = -46, 23
_DECADES = np.array([float(f"1e{k}") for k in range(_MIN_EXPONENT, 40)])
# By a float32's binary exponent, its decimal one or one less.
_EXPONENTS = np.floor((np.arange(256) - 127) * np.log10(2)).astype(np.int64)


def format_floats(values: Array) -> Strings:
    """Format finite numbers like C's `%g`, narrowed to float32 as in Moses's phrase table."""
    return format_doubles(values.astype(np.float32).astype(np.float64))


def format_doubles(values: Doubles) -> Strings:
    """Format numbers in float32's range like C's `%g`."""
    return _format_column(values, np.abs(values).astype(np.float32).view(np.int32))


@kernel
def write_digits(out: Bytes, at: int, number: int) -> int:
    """Write the digits of a number of 0 or more, and return the position after them."""
    size, limit = 1, 10
    while limit <= number:
        size, limit = size + 1, limit * 10
    rest = np.uint64(number)  # Python's rules for dividing signed numbers cost twice as much.
    for k in range(size):
        out[np.uint64(at + size - 1 - k)] = np.uint64(_ZERO) + rest % _TEN
        rest //= _TEN
    return at + size


@kernel
def _format_column(values: Doubles, bits: Array) -> Strings:
    out = np.empty(len(values) * _MAX_LENGTH + PADDING, np.uint8)
    first, at = np.zeros(len(values) + 1, np.int64), 0
    for k in range(len(values)):
        value = abs(values[k])
        if values[k] < 0:
            out[at], at = _MINUS, at + 1
        if value < 10 and value == int(value):
            out[at], at = _ZERO + int(value), at + 1
        else:
            at = _write_general(out, at, value, bits[k])
        first[k + 1] = at
    return Strings(out[:at], first)


@kernel
def _write_general(out: Bytes, at: int, value: float, bits: int) -> int:
    """Write one number like `%g`, and return the position after it. `bits` is its float32 form."""
    digits, exponent = _significant_digits(value, bits)
    high, low = np.uint64(digits) // _THOUSAND, np.uint64(digits) % _THOUSAND
    word = _TRIPLES[high] | _TRIPLES[low] << np.uint64(24)
    size = _DIGITS - int(_END_ZEROS[low] + (low == 0) * _END_ZEROS[high])
    if -4 <= exponent < 0:
        write_word(out, at, _ZEROS)
        write_word(out, at + 1 - exponent, word)
        return at + 1 - exponent + size
    is_plain = 0 <= exponent < _DIGITS
    whole = exponent + 1 if is_plain else 1
    write_word(out, at, word)
    write_word(out, at + whole, word >> np.uint64(8 * whole) << np.uint64(8) | np.uint64(_POINT))
    at += size + 1 if size > whole else whole
    if is_plain:
        return at
    out[at], out[at + 1] = _E, _MINUS if exponent < 0 else _PLUS
    write_word(out, at + 2, _TRIPLES[abs(exponent)] >> np.uint64(8))
    return at + 4


@kernel
def _significant_digits(value: float, bits: int) -> tuple[int, int]:
    """Return the first six digits as an integer, and the power of ten of the first one."""
    exponent = _EXPONENTS[bits >> _MANTISSA_BITS]
    exponent += value >= _DECADES[exponent + 1 - _MIN_EXPONENT]
    while value < _DECADES[exponent - _MIN_EXPONENT]:  # If it is subnormal, or was rounded up.
        exponent -= 1
    shift = _DIGITS - 1 - exponent
    digits = int(np.rint(value * _POWERS[shift] if shift >= 0 else value / _POWERS[-shift]))
    return (digits // 10, exponent + 1) if digits >= _POWERS[_DIGITS] else (digits, exponent)
