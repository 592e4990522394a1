"""Measure how soon the web page shows a search's results, in Chromium.

    python -m benchmarks.page_speed CORPUS --pair zh-en

CORPUS is tokenized and tab-separated. A search lasts from the form's submission to the frame after
its results are in the page. Exits with 1 if the target is missed.
"""

import random
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.arguments import corpus_parser
from benchmarks.serving import read_pairs, serve

MAX_SECONDS = 0.2
SEARCHES = 100
REPEATS = 20

_SEARCH = """text => new Promise((resolve) => {
    const form = document.querySelector("[role=search]"), started = performance.now();
    form.querySelector("input").value = text;
    form.requestSubmit();
    const drawn = () => setTimeout(() => resolve((performance.now() - started) / 1000));
    new MutationObserver(() => requestAnimationFrame(drawn))
        .observe(document.getElementById("results"), { childList: true });
})"""


def queries(corpus: Path) -> dict[str, list[str]]:
    """Return searches by kind: each side's most frequent word, phrases, and words far apart."""
    generator = random.Random(0)
    pairs = read_pairs(corpus)
    counts = (Counter(w for pair in pairs for w in pair[k].split() if w.isalpha()) for k in (0, 1))
    kinds = {word: [word] * REPEATS for side in counts for word, _ in side.most_common(1)}
    sentences = [generator.choice(generator.choice(pairs)).split() for _ in range(2 * SEARCHES)]
    starts = (generator.randrange(len(words)) for words in sentences)
    phrases = (
        words[k : k + generator.randint(1, 3)] for words, k in zip(sentences, starts, strict=True)
    )
    kinds["phrases of the text"] = [" ".join(next(phrases)) for _ in range(SEARCHES)]
    kinds["words far apart"] = [
        f"{words[-2]} {words[0]}" for words in sentences[SEARCHES:] if len(words) > 1
    ]
    return kinds


def main() -> None:
    arguments = corpus_parser(__doc__).parse_args()
    worst = 0.0
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder), arguments.pair) as service,
        sync_playwright() as playwright,
    ):
        service.ingest(arguments.corpus, "--wait")
        service.wait_until_idle()
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(service.url)
        page.get_by_role("search").wait_for()
        for kind, texts in queries(arguments.corpus).items():
            seconds = []
            for text in texts:
                seconds.append(page.evaluate(_SEARCH, text))
                page.locator("[aria-busy]").wait_for(state="detached")  # As a reader would.
            median, p95 = np.percentile(seconds, [50, 95])
            print(f"{kind}: first {seconds[0]:.3f} s, median {median:.3f}, 95th centile {p95:.3f}")
            worst = max(worst, p95)
    print(f"at worst {worst / MAX_SECONDS:.2f} of the target, {MAX_SECONDS} s")
    sys.exit(bool(worst > MAX_SECONDS))


if __name__ == "__main__":
    main()
