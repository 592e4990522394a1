"""Word links in the Pharaoh format: `0-0 1-2`, source position first, counted from 0."""

import re

_LINK = re.compile(r"([0-9]{1,9})[-?]([0-9]{1,9})")


def parse_links(text: str) -> list[tuple[int, int]]:
    """Parse links. Raise ValueError, naming the item, for anything that is not a link."""
    links = []
    for item in text.split():
        if not (link := _LINK.fullmatch(item)):
            raise ValueError(f"{item[:40]!r} is not a link; write source-target positions, as 0-1")
        links.append((int(link[1]), int(link[2])))
    return links


def check_links(text: str, source_length: int, target_length: int) -> list[tuple[int, int]]:
    """Parse links, and also raise ValueError for one that is not between existing tokens."""
    links = parse_links(text)
    for i, j in links:
        if i >= source_length or j >= target_length:
            raise ValueError(
                f"link {i}-{j} is out of range for {source_length} source and {target_length} "
                "target tokens; positions count from 0, source first"
            )
    return links


def swap_links(text: str) -> str:
    """Return the links of the same pair with its sides exchanged."""
    return _LINK.sub(r"\2-\1", text)
