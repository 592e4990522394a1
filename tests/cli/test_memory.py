"""Tests of the memory budget, and of the limits that cgroups set."""

from pathlib import Path

import pytest

from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.settings import MODEL_CAP
from phrasemill.system import cgroups, memory
from phrasemill.system.cores import cores
from phrasemill_cli.stack.memory_plan import MemoryWatcher, StackPlan
from phrasemill_coordinator.scheduling import compaction
from tests.corpora import synthetic_pairs, write
from tests.processes import phrasemill
from tests.workspaces import TempWorkspace, shared_stack

GB = 1 << 30
EIGHT_CORES = StackPlan({n: kind.default_count(8) for n, kind in WORKER_KINDS.items()}, MODEL_CAP)
# The line of /proc/self/cgroup, and the files of a group with 1 GB and half a core.
VERSION_2 = (
    "0::/outer/inner",
    {"outer/memory.max": GB, "outer/inner/memory.max": "max", "outer/cpu.max": "50000 100000"},
    ("outer/memory.stat", "anon"),
)
VERSION_1 = (
    "4:memory:/not/mounted\n2:cpu,cpuacct:/",
    {"memory/memory.limit_in_bytes": GB, "cpu,cpuacct/cpu.cfs_quota_us": 50000}
    | {"cpu,cpuacct/cpu.cfs_period_us": 100000},
    ("memory/memory.stat", "total_rss"),
)


@pytest.fixture(params=[VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def set_usage(request, monkeypatch):
    """Put this process in a made-up cgroup, and return a function that sets what it uses."""
    membership, files, (statistics, field) = request.param
    for name, value in {**files, "membership": membership}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{value}\n")
    monkeypatch.setattr(cgroups, "MEMBERSHIP", Path("membership"))
    monkeypatch.setattr(cgroups, "ROOT", Path())
    memory.available.cache_clear(), cores.cache_clear()
    yield lambda used: Path(statistics).write_text(f"file 7\n{field} {used}\n")
    memory.available.cache_clear(), cores.cache_clear()


def test_a_cgroup_limits_the_budget_and_the_cores(set_usage, monkeypatch):
    assert (memory.budget(), cores()) == (GB, 1)
    for given, budget in (("512MB", GB // 2), ("8g", GB)):
        monkeypatch.setenv(memory.BUDGET_VARIABLE, given)
        assert memory.budget() == budget


@pytest.mark.parametrize(("used", "warnings"), [(GB // 2, 0), (GB - (10 << 20), 1)])
def test_the_user_is_warned_before_memory_runs_out(set_usage, used, warnings):
    set_usage(used)
    notes, watcher = [], MemoryWatcher(EIGHT_CORES.with_fewer_workers(GB))
    for _ in range(2):
        watcher.check(notes.append)
    assert ["only 10 MB of 1.0 GB" in note for note in notes] == [True] * warnings


@pytest.mark.parametrize("budget", [GB, 2 * GB, 3 * GB, 64 * GB])
def test_workers_go_before_the_model_is_touched(budget):
    plan = EIGHT_CORES.with_fewer_workers(budget).with_lower_cap(budget)
    assert plan.bytes_needed <= budget
    assert (plan.model_cap, min(plan.workers.values()) > 0) == (MODEL_CAP, True)
    assert plan == EIGHT_CORES or plan.bytes_needed > budget - 400e6


def test_a_budget_far_over_the_machines_memory_is_the_machines(monkeypatch):
    monkeypatch.setenv(memory.BUDGET_VARIABLE, "")
    memory.set_budget("999TB")
    assert memory.budget() == memory.available()


def test_a_small_budget_changes_no_result_of_a_small_corpus():
    run = ["run", write("c.tsv", synthetic_pairs(50)), "--pair", "en-fr", "-o", "-"]
    small = phrasemill(*run, "--memory", "500MB", "-w", "small")
    assert small.stdout == phrasemill(*run).stdout
    assert "and the budget is 500 MB" in small.stderr
    assert "changes some links" not in small.stderr
    for size, message in (("1MB", "at least 400 MB"), ("much", "as in --memory 2GB")):
        assert message in phrasemill(*run, "--memory", size, code=2).stderr


def test_a_lowered_cap_is_said_and_recorded_until_a_rebuild(monkeypatch):
    monkeypatch.setattr(shared_stack(), "model_cap", 500)
    monkeypatch.setattr(shared_stack(), "has_lowered_cap", True)
    workspace = TempWorkspace().add(synthetic_pairs(50), "a").add(synthetic_pairs(60, 1), "b")
    assert sum("aligners get only 500 of" in note for note in workspace.notes) == 1
    workspace.close()
    assert "model cap of 500" in phrasemill("status", "-w", workspace.folder).stdout
    phrasemill("rebuild", "-w", workspace.folder)
    assert "model cap" not in phrasemill("status", "-w", workspace.folder).stdout


def test_a_sum_that_cannot_fit_is_announced(monkeypatch):
    monkeypatch.setattr(compaction, "budget", lambda: 1000)
    workspace = TempWorkspace().add(synthetic_pairs(50), "a").add(synthetic_pairs(60, 1), "b")
    assert sum("summing the word model needs about" in note for note in workspace.notes) == 1


def test_fewer_aligners_are_started_if_each_has_an_encoder():
    plans = EIGHT_CORES, EIGHT_CORES._replace(has_encoder=True)
    plain, encoding = (plan.with_fewer_workers(4 * GB).workers["aligner"] for plan in plans)
    assert 1 < encoding < plain
