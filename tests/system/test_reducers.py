"""Checks that the reducers' jobs give the same bytes, however and wherever they are done."""

import csv
import gzip
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmarks.store_faults import orphans
from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.export_formats import OutputSpec, resolve_format
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.selection import Selection
from phrasemill.batch import text
from phrasemill.errors import PhrasemillError
from phrasemill.formats import validation
from phrasemill.languages import LanguagePair
from phrasemill.runtime import worker_registry
from phrasemill.settings import Extraction
from phrasemill_cli.locations import locate
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports.summary_entries import MAX_SAMPLES
from phrasemill_coordinator.ingest import large_inputs
from phrasemill_coordinator.scheduling.batch_policy import BatchPolicy
from tests.corpora import synthetic_pairs, write
from tests.processes import wait_until
from tests.services import Part, Served
from tests.workspaces import all_exports, shared_stack, use_small_partitions

ROWS = list(synthetic_pairs(150, words=25))
LINES = [*map("\t".join, ROWS[:70]), "", "no tab", "empty\t", *map("\t".join, ROWS[70:])]
SPEC = ConfigSpec({"pair": LanguagePair("en", "fr"), "tokenized": True})


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(text, "BATCH_PAIRS", 16)


def divide_finely(monkeypatch):
    """Make a few pairs take as many jobs as a large corpus does."""
    monkeypatch.setattr(validation, "LARGE_BYTES", 1)
    monkeypatch.setattr(large_inputs, "CHUNK_BYTES", 700)
    use_small_partitions(monkeypatch, min_rows=300, slice_rows=10)


def run(folder, names, stack, spec=SPEC):
    """Run some files, and return all that the workspace then holds."""
    with locate(Path(folder)).run(InputFiles(names), spec, stack) as workspace:
        tables = []
        for path in map(Path, ("table.gz", "table.tsv")):
            output = OutputSpec(path, *resolve_format(path, None, Selection(all=True)))
            summary = workspace.finish_run(output)
            tables += [path.read_bytes(), summary.kept, summary.hidden, summary.samples]
        with workspace.database.transaction() as catalog:
            inputs = catalog.rows("SELECT file, digest, pairs, rejects FROM inputs")
        return tables, inputs, all_exports(workspace, workspace.settings().has_rules)


def start_workers(stack, url, *kinds):
    parts = [stack.enter_context(Part("worker", kind, "--redis", url)) for kind in kinds]
    wait_until(lambda: all(part.events("working") for part in parts))
    return parts


def refuse_reading(reducers, request, writer, start_here=Reducers.start_here):
    assert type(request).__name__ != "ParseLines", "the coordinator has reducers for that"
    return start_here(reducers, request, writer)


def write_input(layout):
    match layout:
        case "parallel":
            rows = [*ROWS[:40], ("", "empty"), *ROWS[40:]]
            return [
                str(write(f"c.{n}", ([r[k]] for r in rows))) for k, n in enumerate(("en", "fr"))
            ]
        case "gzip":
            Path("c.tsv.gz").write_bytes(gzip.compress("\n".join(LINES).encode()))
            return ["c.tsv.gz"]
    Path("c.tsv").write_bytes("\r\n".join(["en\tfr", *LINES]).encode("utf-8-sig"))
    return ["c.tsv"]


@pytest.mark.parametrize("layout", ["parallel", "gzip", "header, mark and CRLF"])
def test_a_file_that_is_read_in_chunks_gives_the_same_workspace(monkeypatch, layout):
    expected = run("whole", names := write_input(layout), shared_stack())
    divide_finely(monkeypatch)
    assert run("chunked", names, shared_stack()) == expected
    assert expected[1][0][3] > 0
    assert orphans(Path("chunked")) == set()


def test_the_summary_of_many_batches_has_the_counts_of_the_whole_table():
    (_, _, _, samples, table, *_), _, _ = run("w", write_input("gzip"), shared_stack())
    rows = csv.DictReader(table.decode("utf-8-sig").splitlines(), delimiter="\t")
    counts = {(row["source"], row["target"]): int(row["count"]) for row in rows}
    assert len(samples) == MAX_SAMPLES
    assert [entry.count for entry in samples] == [counts[e.source, e.target] for e in samples]


def test_large_parallel_files_of_unequal_length_leave_no_workspace(monkeypatch):
    divide_finely(monkeypatch)
    names = write_input("parallel")
    write(names[1], ([target] for _, target in ROWS[:99]))
    with pytest.raises(PhrasemillError, match=r"151.*99"):
        run("w", names, shared_stack())
    assert not Path("w").exists()


def test_a_worker_is_in_the_registry_once_it_logs_that_it_is_working(redis_url, broker):
    coordinator = worker_registry.Member(worker_registry.COORDINATOR, "test")
    with Part("worker", "reducer", "--redis", redis_url) as reducer:
        wait_until(lambda: reducer.events("working"), pause=0.005)
        members = worker_registry.register(broker, coordinator)
    assert worker_registry.count_workers(members)["reducer"] == 1


@pytest.mark.recovery
@pytest.mark.parametrize("extract", [Extraction.TREE, Extraction.HIERARCHICAL])
def test_no_reducer_and_three_give_the_same_bytes(monkeypatch, redis_url, extract):
    spec = ConfigSpec({**SPEC.settings, "extract": extract, "max_length": 5})
    expected = run("whole", names := write_input("gzip"), shared_stack(), spec)
    divide_finely(monkeypatch)
    with ExitStack() as stack:
        start_workers(stack, redis_url, "aligner", "extractor", "filter")
        assert run("none", names, EmbeddedStack(redis_url, workers=0), spec) == expected
        reducers = start_workers(stack, redis_url, "reducer", "reducer", "reducer")
        monkeypatch.setattr(Reducers, "start_here", refuse_reading)
        assert run("three", names, EmbeddedStack(redis_url, workers=0), spec) == expected
        jobs = [{event["job"] for event in part.events("job done")} for part in reducers]
    assert all(jobs)
    assert set.union(*jobs) >= {"ParseLines", "SumCounts", "BuildIndex", "WritePartition"}
    assert orphans(Path("three")) == set()


@pytest.mark.recovery
def test_a_pass_supplies_workers_that_others_started_from_its_first_round(monkeypatch, redis_url):
    first_rounds, submit_due = {}, BatchPolicy.submit_due

    def record(policy):
        submit_due(policy)
        first_rounds.setdefault(policy.pass_, policy.loop.dispatcher.batches_in_flight)

    monkeypatch.setattr(BatchPolicy, "submit_due", record)
    with ExitStack() as stack:
        start_workers(stack, redis_url, "aligner", "extractor", "filter")
        run("w", write_input("gzip"), EmbeddedStack(redis_url, workers=0))
    assert list(first_rounds.values()) == [4, 4, 4]


@pytest.mark.recovery
def test_a_service_that_had_a_reducer_exports_while_redis_is_away(redis_server):
    with (
        Served("--redis", redis_server.url) as service,
        Part("worker", "reducer", "--redis", redis_server.url),
    ):
        service.client.add("c", ROWS, wait=True)
        wait_until(lambda: service.client.status().workers.get("reducer"))
        expected = service.export("moses")
        redis_server.stop()
        assert service.export("moses") == expected != []


@pytest.mark.recovery
def test_a_batch_that_cannot_be_sealed_holds_up_no_export(redis_url):
    with Served("--redis", redis_url) as service, Part("worker", "reducer", "--redis", redis_url):
        service.client.add("c", ROWS, wait=True)
        wait_until(lambda: service.client.status().workers.get("reducer"))
        expected = service.export("moses")
        (folder := Path("phrasemill-workspace/phrasemill.store/pairs")).rename("hidden")
        folder.touch()
        service.client.add("more", ROWS[:5])
        wait_until(lambda: "Cannot use the store" in str(service.client.status().problems))
        assert service.export("moses") == expected != []
        folder.unlink()
        Path("hidden").rename(folder)
        service.wait_until_idle()
        assert len(service.export("links")) == len(ROWS) + 5
