"""A hash of a kernel's source code, which shows whether its cached form is stale."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path


@cache
def source_hash(file: str) -> str:
    """Return a hash of this file and of all the project's modules that it imports."""
    source = Path(file).read_text("utf-8")
    names = re.findall(r"^from (phrasemill[\w.]*) import", source, re.MULTILINE)
    hashes = [source_hash(str(sys.modules[name].__file__)) for name in names]
    return hashlib.sha256("".join([source, *hashes]).encode()).hexdigest()
