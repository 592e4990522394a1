"""Measure the time and memory of `read` on a TMX file of 1 GB, and on a quarter of it.

    python -m benchmarks.large_memory CORPUS --pair zh-en

CORPUS is tab-separated, and is repeated as need be. Exits with 1 if a target is missed.
"""

import sys
import tempfile
from itertools import cycle
from pathlib import Path
from xml.sax.saxutils import escape

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL, Cost, measure
from phrasemill.languages import LanguagePair

SIZE = 1e9
MAX_MEMORY = 300e6
MAX_SLOWDOWN = 1.25  # In time for each byte.


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pair", type=LanguagePair.parse, required=True)
    arguments = parser.parse_args()
    lines = arguments.corpus.read_text("utf-8").split("\n")[:-1]
    units = [tmx_unit(line.split("\t"), arguments.pair) for line in lines]
    quarter, whole = (cost_of_reading(units, size) for size in (SIZE / 4, SIZE))
    slowdown = whole.cpu / quarter.cpu / 4
    print(f"250 MB {quarter}\n1 GB   {whole}\ntime for each byte {slowdown:.2f} times as much")
    sys.exit(whole.memory > MAX_MEMORY or slowdown > MAX_SLOWDOWN)


def tmx_unit(sides: list[str], pair: LanguagePair) -> bytes:
    """Return a pair as a TMX translation unit, with an inline code on each side."""
    texts = (
        f'<tuv xml:lang="{language}"><seg><ph x="1">&lt;b&gt;</ph>{escape(side)}</seg></tuv>\n'
        for language, side in zip(pair, sides, strict=False)
    )
    return f'<tu creationdate="20240101T000000Z">\n{"".join(texts)}</tu>\n'.encode()


def cost_of_reading(units: list[bytes], size: float) -> Cost:
    """Repeat the units in a TMX file of this many bytes, and measure `read` on it."""
    with tempfile.NamedTemporaryFile(suffix=".tmx") as file:
        file.write(b'<tmx version="1.4"><header/><body>\n')
        for unit in cycle(units):
            file.write(unit)
            if file.tell() >= size:
                break
        file.write(b"</body></tmx>\n")
        file.flush()
        return measure([*PHRASEMILL, "read", file.name])


if __name__ == "__main__":
    main()
