"""Measure how many workers one coordinator and one Redis server can keep busy.

    python -m benchmarks.workers CORPUS --pair zh-en [--raw] [--copies 10] [--distinct]
        [--output table] [--service]

CORPUS is tab-separated, and tokenized unless --raw. A process can keep as many workers busy as
their CPU time is times its own, if each has a core. This process is the coordinator of a `run`,
from the raw file to the written table. With --service, a `coordinator` takes the file from `ingest`
instead, until nothing is pending. Both start up on a few pairs first. Exits with 1 if a target is
missed.
"""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

from benchmarks.arguments import corpus_parser
from benchmarks.copies import add_copy_arguments, write_copies
from benchmarks.measure import process_cpu
from benchmarks.processes import ManagedProcess, RedisServer, deploy, run_workers
from benchmarks.serving import read_pairs, write_rows
from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.export_formats import OutputSpec
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.languages import LanguagePair
from phrasemill_cli import startup
from phrasemill_cli.locations import locate
from phrasemill_cli.stack.embedded_stack import EmbeddedStack

MIN_RATIO, MIN_SERVICE_RATIO = 50, 30
KINDS = ["aligner", "aligner", "extractor", "filter", "reducer", "reducer"]
WARM_UP_PAIRS = 10_000


def run_to_table(
    corpus: Path,
    spec: ConfigSpec,
    url: str,
    workspace: Path,
    output: Path,
    store: str | None = None,
) -> None:
    """Do what `run` does, with the workers on a server."""
    location = locate(workspace, store=store)
    with location.run(InputFiles([str(corpus)]), spec, EmbeddedStack(url, 0)) as owned:
        owned.finish_run(OutputSpec(output))


def measure_cpu(
    work: Callable[[], object],
    coordinator: psutil.Process,
    server: RedisServer,
    workers: Sequence[tuple[str, ManagedProcess]],
) -> Counter[str]:
    """Return the CPU seconds that each kind of process uses while some work is done."""
    processes = [("coordinator", coordinator), ("Redis", server.process)]
    processes += [(kind, worker.process) for kind, worker in workers]
    before = [process_cpu(process) for _, process in processes]
    work()
    used = Counter[str]()
    for (name, process), start in zip(processes, before, strict=True):
        used[name] += process_cpu(process) - start  # type: ignore[assignment]
    return used


def time_run(folder: Path, small: Path, large: Path, spec: ConfigSpec, output: str) -> Counter[str]:
    with RedisServer() as server, run_workers(folder, server, KINDS) as workers:
        run_to_table(small, spec, server.url, folder / "warm", folder / output)
        return measure_cpu(
            lambda: run_to_table(large, spec, server.url, folder / "run", folder / output),
            psutil.Process(),
            server,
            workers,
        )


def time_service(
    folder: Path, small: Path, large: Path, pair: str, *, is_raw: bool
) -> Counter[str]:
    with deploy(folder, pair, KINDS, *(["--raw"] if is_raw else [])) as deployment:
        server, coordinator, workers, service = deployment
        service.ingest(small, "--wait")
        service.wait_until_idle()
        return measure_cpu(
            lambda: service.ingest(large, "--wait"), coordinator.process, server, workers
        )


def job_seconds(folder: Path) -> Counter[str]:
    """Return the time that the workers' logs give for each type of job."""
    seconds = Counter[str]()
    for log in folder.glob("*[0-9].log"):
        for event in map(json.loads, log.read_text().splitlines()):
            if event["event"] == "job done":
                seconds[event["job"]] += event["seconds"]
    return seconds


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--raw", action="store_true")
    parser.add_argument("--service", action="store_true")
    parser.add_argument("--output", default="table.gz")
    add_copy_arguments(parser, 10)
    arguments = parser.parse_args()
    startup.tune()
    with tempfile.TemporaryDirectory() as name:
        folder, pair = Path(name), arguments.pair
        pairs = read_pairs(arguments.corpus)
        small = write_rows(folder / "small.tsv", pairs[:WARM_UP_PAIRS])
        large = write_copies(
            arguments.corpus, folder / "large.tsv", arguments.copies, distinct=arguments.distinct
        )
        if arguments.service:
            used = time_service(folder, small, large, pair, is_raw=arguments.raw)
        else:
            spec = ConfigSpec({"pair": LanguagePair.parse(pair), "tokenized": not arguments.raw})
            used = time_run(folder, small, large, spec, arguments.output)
        jobs = job_seconds(folder)
    print(f"{arguments.copies * len(pairs):,} pairs. CPU seconds:")
    print(", ".join(f"{name} {seconds:.2f}" for name, seconds in used.items()))
    print(
        "Seconds in jobs:", ", ".join(f"{job} {seconds:.1f}" for job, seconds in jobs.most_common())
    )
    ratios = {
        name: sum(used[kind] for kind in set(KINDS)) / used[name]
        for name in ("coordinator", "Redis")
    }
    target = MIN_SERVICE_RATIO if arguments.service else MIN_RATIO
    for name, ratio in ratios.items():
        print(f"The workers' CPU is {ratio:.1f} times that of {name} (target {target}).")
    sys.exit(min(ratios.values()) < target)


if __name__ == "__main__":
    main()
