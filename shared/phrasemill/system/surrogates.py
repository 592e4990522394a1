"""Removal of lone surrogates, which no file, message or database can hold.

Bytes of an argument or a file's name that are not UTF-8 reach Python as lone surrogates, and so may
JSON's escapes.
"""


def without_surrogates(text: str) -> str:
    """Replace each lone surrogate with a question mark."""
    return text.encode(errors="replace").decode()
