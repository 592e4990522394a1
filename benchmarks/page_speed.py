"""How soon the web page shows a search's results, in Chromium.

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
from benchmarks.serving import read_pairs, serving

MOST_SECONDS = 0.2
SEARCHES, REPEATS = 100, 20

_SEARCH = """text => new Promise((resolve) => {
    const form = document.querySelector("[role=search]"), started = performance.now();
    form.querySelector("input").value = text;
    form.requestSubmit();
    const drawn = () => setTimeout(() => resolve((performance.now() - started) / 1000));
    new MutationObserver(() => requestAnimationFrame(drawn))
        .observe(document.getElementById("results"), { childList: true });
})"""


def queries(corpus: Path) -> dict[str, list[str]]:
    generator, pairs = random.Random(0), read_pairs(corpus)
    counts = (Counter(w for pair in pairs for w in pair[k].split() if w.isalpha()) for k in (0, 1))
    kinds = {word: [word] * REPEATS for own in counts for word, _ in own.most_common(1)}
    drawn = [generator.choice(generator.choice(pairs)).split() for _ in range(2 * SEARCHES)]
    starts = (generator.randrange(len(words)) for words in drawn)
    phrases = (
        words[k : k + generator.randint(1, 3)] for words, k in zip(drawn, starts, strict=True)
    )
    kinds["phrases of the text"] = [" ".join(next(phrases)) for _ in range(SEARCHES)]
    kinds["words far apart"] = [
        f"{words[-2]} {words[0]}" for words in drawn[SEARCHES:] if words[1:]
    ]
    return kinds


def main() -> None:
    arguments, worst = corpus_parser(__doc__).parse_args(), 0.0
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), arguments.pair) as served,
        sync_playwright() as playwright,
    ):
        served.ingest(arguments.corpus, "--wait")
        served.settle()
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(served.url)
        page.get_by_role("search").wait_for()
        for kind, texts in queries(arguments.corpus).items():
            seconds = []
            for text in texts:
                seconds.append(page.evaluate(_SEARCH, text))
                page.locator("[aria-busy]").wait_for(state="detached")  # As someone reads.
            median, high = np.percentile(seconds, [50, 95])
            print(f"{kind}: first {seconds[0]:.3f} s, median {median:.3f}, 95th centile {high:.3f}")
            worst = max(worst, high)
    print(f"at worst {worst / MOST_SECONDS:.2f} of the target, {MOST_SECONDS} s")
    sys.exit(bool(worst > MOST_SECONDS))


if __name__ == "__main__":
    main()
