"""Bytes of an argument or a file's name that are not UTF-8 reach Python as lone surrogates, and so
may JSON's escapes. No file, message or database can hold those."""


def without_surrogates(text: str) -> str:
    """Each becomes a question mark."""
    return text.encode(errors="replace").decode()
