"""Numbers as text, a column at a time. A large table has tens of millions of them."""

import numpy as np

from phrasemill.arrays import Array, Bytes, Floats
from phrasemill.kernels import kernel
from phrasemill_coordinator.table.strings import Strings

_DIGITS = 6
_LONGEST = len("1.23457e-38")
_ZERO, _POINT, _E, _PLUS, _MINUS = b"0.e+-"
_TEN = np.uint64(10)

# Enough for every float32, from 1e-45 to 3e38.
_POWERS = np.array([float(10**k) for k in range(60)])
_LEAST_EXPONENT, _MANTISSA_BITS = -46, 23
_DECADES = np.array([float(f"1e{k}") for k in range(_LEAST_EXPONENT, 40)])
# By a float32's binary exponent, its decimal one or one less.
_EXPONENTS = np.floor((np.arange(256) - 127) * np.log10(2)).astype(np.int64)


def general(values: Array) -> Strings:
    """Numbers of 0 or more, narrowed to float32 and printed like C's `%g`, as in Moses."""
    return _general(values.astype(np.float32))


@kernel
def write_digits(out: Bytes, at: int, number: int, width: int) -> int:
    """Write at least `width` digits, and return the position after them."""
    size, limit = 1, 10
    while size < width or limit <= number:
        size, limit = size + 1, limit * 10
    rest = np.uint64(number)  # Python's rules for dividing signed numbers cost twice as much.
    for k in range(size):
        out[np.uint64(at + size - 1 - k)] = np.uint64(_ZERO) + rest % _TEN
        rest //= _TEN
    return at + size


@kernel
def _general(values: Floats) -> Strings:
    out, first = np.empty(len(values) * _LONGEST, np.uint8), np.zeros(len(values) + 1, np.int64)
    bits = values.view(np.int32)
    for k in range(len(values)):
        value, at = float(values[k]), first[k]
        if value < _POWERS[_DIGITS] and value == int(value):
            first[k + 1] = write_digits(out, at, int(value), 1)
            continue
        digits, exponent = _significant(value, bits[k])
        if -4 <= exponent < _DIGITS:
            at = _write_decimal(out, at, digits, _DIGITS - 1 - exponent)
        else:
            at = _write_decimal(out, at, digits, _DIGITS - 1)
            out[at], out[at + 1] = _E, _MINUS if exponent < 0 else _PLUS
            at = write_digits(out, at + 2, abs(exponent), 2)
        first[k + 1] = at
    return Strings(out[: first[-1]], first)


@kernel
def _significant(value: float, bits: int) -> tuple[int, int]:
    """The first six digits as an integer, and the power of ten that the first one stands for."""
    exponent = _EXPONENTS[bits >> _MANTISSA_BITS]
    exponent += value >= _DECADES[exponent + 1 - _LEAST_EXPONENT]
    while value < _DECADES[exponent - _LEAST_EXPONENT]:  # Only for a subnormal number.
        exponent -= 1
    shift = _DIGITS - 1 - exponent
    digits = int(np.rint(value * _POWERS[shift] if shift >= 0 else value / _POWERS[-shift]))
    return (digits // 10, exponent + 1) if digits >= _POWERS[_DIGITS] else (digits, exponent)


@kernel
def _write_decimal(out: Bytes, at: int, digits: int, places: int) -> int:
    """`digits` over ten to the `places`, with no zeros at the end."""
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    whole = int(digits / _POWERS[places])
    at = write_digits(out, at, whole, 1)
    if not places:
        return at
    out[at] = _POINT
    return write_digits(out, at + 1, digits - whole * int(_POWERS[places]), places)
