"""Writes rows as JSON Lines."""

import json
from collections.abc import Iterator

from phrasemill.formats.writers.rows import Rows


def json_chunks(rows: Rows) -> Iterator[bytes]:
    """Yield a JSON object on a line for each row."""
    names = rows.names
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for block in rows.python_rows():
        yield "".join(f"{encode(dict(zip(names, row, strict=True)))}\n" for row in block).encode()
