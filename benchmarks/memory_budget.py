"""Measure whether `run` finishes within a cgroup's limit on memory.

    python -m benchmarks.memory_budget CORPUS --pair zh-en --limit 1GB
    python -m benchmarks.memory_budget hashes --pair en-fr --limit 2GB

CORPUS is raw and tab-separated. The word `hashes` stands for 25,000 pairs of 20 random hashes a
side, in which no word repeats. It needs root, since it makes a cgroup under its own. Exits with 1
if the run fails, or if the kernel kills any of its processes.
"""

import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, SAMPLE_SECONDS
from benchmarks.serving import write_rows
from phrasemill.system.cgroups import cgroup_folders, read_value
from phrasemill.system.memory import format_size, parse_size

HASH_PAIRS, HASH_WORDS = 25_000, 20


@contextmanager
def memory_cgroup(limit: int) -> Iterator[Path]:
    """Make a cgroup of either version with this limit, and no swap."""
    parent = next(f for f in cgroup_folders("memory") if (f / "memory.stat").exists())
    (group := parent / f"phrasemill-{uuid4().hex}").mkdir()
    try:
        limits = {"max": limit, "swap.max": 0, "limit_in_bytes": limit, "swappiness": 0}
        for name, value in limits.items():
            if (file := group / f"memory.{name}").exists():
                file.write_text(str(value))
        yield group
    finally:
        group.rmdir()


def statistic(group: Path, files: tuple[str, ...], name: str) -> int:
    text = "\n".join(read_value(group / file) for file in files)
    return int(re.findall(rf"^{name} (\d+)", text, re.MULTILINE)[0])


def write_hashes(path: Path) -> Path:
    generator = random.Random(0)

    def sentence() -> str:
        return " ".join(generator.randbytes(16).hex() for _ in range(HASH_WORDS))

    return write_rows(path, ((sentence(), sentence()) for _ in range(HASH_PAIRS)))


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--limit", type=parse_size, required=True)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, memory_cgroup(arguments.limit) as group:
        corpus = arguments.corpus
        if str(corpus) == "hashes":
            corpus = write_hashes(Path(name, "hashes.tsv"))
        enter = ["sh", "-c", 'echo $$ > "$0/cgroup.procs" && exec "$@"', str(group)]
        flags = ["--pair", arguments.pair, "-w", f"{name}/w", "-o", f"{name}/table.gz"]
        started, peak = time.monotonic(), 0
        with subprocess.Popen([*enter, *PHRASEMILL, "run", str(corpus), *flags]) as process:
            while process.poll() is None:
                peak = max(peak, statistic(group, ("memory.stat",), "(?:anon|rss)"))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(SAMPLE_SECONDS)
        kills = statistic(group, ("memory.events", "memory.oom_control"), "oom_kill")
    print(
        f"Exit code {process.returncode} after {time.monotonic() - started:.1f} s, {kills} "
        f"processes killed, and at most {format_size(peak)} that is not the page cache."
    )
    sys.exit(bool(process.returncode or kills))


if __name__ == "__main__":
    main()
