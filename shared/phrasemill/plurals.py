"""Counts in messages."""


def counted(number: int, one: str, many: str | None = None) -> str:
    """Return a number with its noun, such as `1 pair` or `2,000 pairs`."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"
