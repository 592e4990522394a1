"""What tells a cached kernel from a stale one."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path


@cache
def stamp(file: str) -> str:
    """Changes when this file does, or any of the project's modules that it imports."""
    source = Path(file).read_text("utf-8")
    names = re.findall(r"^from (phrasemill[\w.]*) import", source, re.MULTILINE)
    stamps = [stamp(str(sys.modules[name].__file__)) for name in names]
    return hashlib.sha256("".join([source, *stamps]).encode()).hexdigest()
