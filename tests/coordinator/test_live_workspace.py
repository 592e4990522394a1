"""Checks a live workspace, under any order of events, against a plain model of its content."""

import random
from collections import Counter
from itertools import count
from typing import NamedTuple

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.api.ingest.upload_messages import UploadPart
from phrasemill.api.selection import Selection
from phrasemill.batch import text
from phrasemill.errors import NotFoundError
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.runtime.message import Attempt, Task
from phrasemill.settings import Extraction
from phrasemill.table.lookup.search import lookup
from phrasemill.word_model.layout import UNIT, Row
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_coordinator.catalog import ledger, realignment
from phrasemill_coordinator.dispatch.requests import batch_request
from phrasemill_coordinator.ingest.posts import Post, Posts
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live import index, live_workspace
from phrasemill_coordinator.maintenance.check import LiveState, check
from phrasemill_coordinator.scheduling import priorities
from tests.coordinator.single_tasks import run_stages
from tests.corpora import as_row, linked_pairs
from tests.reference_implementations import reference_spans
from tests.workspaces import LIVE_COUNTS, TempWorkspace

ALL_ENTRIES = Selection(all=True)
EVENT_COUNTS = Counter()

corpus_names = st.sampled_from(["x", "y"])
some_pairs = st.lists(linked_pairs("ab", 2), min_size=1, max_size=3)


class TaskResult(NamedTuple):
    """The arguments of `LiveWorkspace.commit` for one task."""

    result: object
    merged: list[int]
    pairs_at_alignment: int


class ServiceMachine(RuleBasedStateMachine):
    """A state machine of the events that a service's workspace meets.

    The pairs bring their own links, so that the model can predict the table.
    """

    def __init__(self):
        super().__init__()
        self.workspace = TempWorkspace(extract=Extraction.CONSISTENT, max_length=2)
        self.expected = {}  # Each corpus's pairs.
        self.rejects = Counter()
        self.lines = count(1)
        self.old_results = []  # Results that must no longer be committed.
        self.start()

    def start(self):
        self.live = live_workspace.LiveWorkspace(self.workspace.database, model_cap=10**6)
        self.posts = Posts(self.live)
        self.uploads = Uploads(self.live)
        self.in_flight = {}

    def teardown(self):
        try:
            while self.run_due_tasks() or self.in_flight:
                self.commit(0)
            self.the_table_is_that_of_the_searchable_pairs()
            assert self.workspace.local.status().pending == 0
        finally:
            self.workspace.close()

    def items(self, pairs):
        """Return the pairs as items with new line numbers, followed by one reject."""
        return [*(Pair(next(self.lines), *as_row(*p)) for p in pairs), Reject("f", 1, "bad", "")]

    def accept(self, corpus, items):
        self.expected.setdefault(corpus, []).extend(items[:-1])
        self.rejects[corpus] += 1

    def drop(self, corpus):
        self.expected.pop(corpus, None)
        self.rejects[corpus] = 0

    @rule(corpus=corpus_names, pairs=some_pairs, times=st.integers(1, 2))
    def post(self, corpus, pairs, times):
        items = self.items(pairs)
        for _ in range(times):
            self.posts.accept(Post(corpus, "posts", items, key=str(items[0].line)))
        self.accept(corpus, items)

    @rule(
        corpus=corpus_names,
        pairs=some_pairs,
        mode=st.sampled_from([Mode.APPEND, Mode.REPLACE, None]),
    )
    def upload(self, corpus, pairs, mode):
        """Upload the pairs. With no mode, the sender dies before the end."""
        items = self.items(pairs)
        token = self.uploads.begin(
            [InputSpec(corpus, "file", "digest", mode or Mode.REPLACE)]
        ).upload
        for _ in range(2):
            self.uploads.add(
                token, 0, 0, UploadPart(file="file", pairs=items[:-1], rejects=items[-1:])
            )
        if mode:
            assert self.uploads.finish(token) == self.uploads.finish(token)
            if mode is Mode.REPLACE:
                EVENT_COUNTS["replaced"] += corpus in self.expected
                self.drop(corpus)
            self.accept(corpus, items)

    @rule(corpus=corpus_names)
    def forget(self, corpus):
        if corpus in self.expected:
            assert self.live.forget(corpus) == len(self.expected[corpus])
            EVENT_COUNTS["forgotten"] += 1
            self.drop(corpus)
        else:
            with pytest.raises(NotFoundError):
                self.live.forget(corpus)

    @rule()
    def restart(self):
        self.old_results += self.in_flight.values()
        self.workspace.close()
        self.workspace.open()
        self.start()

    def run_due_tasks(self):
        """Do every task that is due, as workers would, and keep the results in flight."""
        busy = {
            b for task, outcome in self.in_flight.items() for b in (task.batch, *outcome.merged)
        }
        with self.live.write_transaction() as store:
            tasks = [
                (new.task, ())
                for new in priorities.new_tasks(store, 99)
                if new.task.batch not in busy
            ]
            for group in realignment.groups_to_realign(realignment.stored_batches(store)):
                first, *rest = numbers = [record.batch for record in group]
                if busy.isdisjoint(numbers):
                    pass_ = Pass.AT_ONCE if rest else Pass.AGAIN
                    tasks.append(
                        (Task(first, ledger.add_tasks(store, [first], pass_), pass_), rest)
                    )
        for task, merged in tasks:
            self.posts.seal(task.batch)
            with self.workspace.database.transaction() as store:
                request = batch_request(store, Attempt("", task, 1), merged)
                pairs_at_alignment = ledger.pair_counts(store, [task.batch, *merged])[1]
            self.in_flight[task] = TaskResult(
                run_stages(request, self.live.model), merged, pairs_at_alignment
            )
        return tasks

    def commit(self, choice):
        """Commit one of the results that are in flight."""
        outcome = self.in_flight.pop(list(self.in_flight)[choice % len(self.in_flight)])
        is_committed = self.live.commit(*outcome)
        EVENT_COUNTS["paged"] += self.live.index.paged_bytes()
        if is_committed:
            EVENT_COUNTS["merged" if outcome.merged else "committed"] += 1
        else:
            EVENT_COUNTS["stale"] += 1
        self.live.save_model(if_due=True)
        self.old_results.append(outcome)

    @rule(order=st.lists(st.integers(0, 5), max_size=4))
    def work(self, order):
        self.run_due_tasks()
        for choice in order[: len(self.in_flight)]:
            self.commit(choice)

    @rule(corpus=corpus_names, pairs=some_pairs)
    def post_and_wait(self, corpus, pairs):
        self.post(corpus, pairs, 1)
        self.work([0] * 9)

    @rule(corpus=corpus_names, pairs=some_pairs)
    def forget_while_the_workers_have_it(self, corpus, pairs):
        self.post(corpus, pairs, 1)
        self.run_due_tasks()
        self.forget(corpus)

    @rule(
        corpus=corpus_names,
        pairs=some_pairs,
        choice=st.integers(0, 5),
        positions=st.sets(st.integers(0, 5), min_size=1),
    )
    def workers_fail_on_some_pairs(self, corpus, pairs, choice, positions):
        self.post(corpus, pairs, 1)
        self.run_due_tasks()
        task = list(self.in_flight)[choice % len(self.in_flight)]
        self.old_results.append(outcome := self.in_flight.pop(task))
        for reject in self.live.reject_poison_pairs(
            task, dict.fromkeys(positions, "error"), outcome.merged
        ):
            (its_corpus,) = (
                c
                for c, corpus_pairs in self.expected.items()
                if reject.line in (p.line for p in corpus_pairs)
            )
            self.expected[its_corpus] = [
                p for p in self.expected[its_corpus] if p.line != reject.line
            ]
            self.rejects[its_corpus] += 1
            EVENT_COUNTS["set aside"] += 1

    @precondition(lambda self: self.old_results)
    @rule(choice=st.integers(0, 20))
    def deliver_an_old_result(self, choice):
        assert not self.live.commit(*self.old_results[choice % len(self.old_results)])
        EVENT_COUNTS["repeated"] += 1

    @invariant()
    def the_table_is_that_of_the_searchable_pairs(self):
        status = self.workspace.local.status()
        assert {c.name: (c.pairs, c.rejected) for c in status.corpora} == {
            corpus: (len(pairs), self.rejects[corpus]) for corpus, pairs in self.expected.items()
        }
        with self.workspace.database.transaction() as store:
            stored = store.rows(
                "SELECT corpus, revision, line, source, target, links FROM pairs "
                "JOIN batches USING (batch) WHERE corpus IS NOT NULL ORDER BY batch, pair"
            )
            inputs = store.rows("SELECT list(line ORDER BY batch, pair) FROM pairs GROUP BY input")
            assert check(store, LiveState(self.live.model, self.live.index)).differences == []
            live_counts = [(layer, b"".join(data)) for layer, data in store.rows(LIVE_COUNTS)]
        # Each input keeps its order. A post may join a batch that was opened before an upload.
        assert all(lines == sorted(lines) for (lines,) in inputs)
        for corpus, pairs in self.expected.items():
            assert sorted(Pair(*row[2:]) for row in stored if row[0] == corpus) == pairs
        searchable = [Pair(*row[2:]) for row in stored if row[1] is not None]
        assert status.pending == len(stored) - len(searchable)
        entries = expected_entries(searchable)
        assert status.phrases == len(entries)
        for phrase in ("a", "b", "a b"):
            hits = lookup(
                self.live.index, self.live.lookup_context, phrase, ALL_ENTRIES, reverse=False
            )
            actual = [hit.entry for hit in hits]
            assert {e.target: e.count for e in actual} == {
                target: n for (source, target), n in entries.items() if source == phrase
            }
            assert actual == self.workspace.local.lookup(phrase, ALL_ENTRIES, reverse=False)
        for layer in Layer:
            model = CountsSum(self.live.model[layer]).total()
            parts = (Counts.decompress(counts) for name, counts in live_counts if name == layer)
            assert model.to_bytes() == CountsSum(parts).total().to_bytes()
            tokens = sum(len(pair.source.split()) for pair in searchable)
            assert model.at(Row.TOTALS, model.columns[:1]).sum() == tokens * UNIT


def expected_entries(pairs):
    """Count the entries that the table should have for these aligned pairs."""
    entries = Counter()
    for _, source, target, links, *_ in pairs:
        s, t = source.split(), target.split()
        parsed = [tuple(map(int, link.split("-"))) for link in links.split()]
        for a, b, c, d in reference_spans(len(s), len(t), parsed, 2, tight=False):
            entries[" ".join(s[a : b + 1]), " ".join(t[c : d + 1])] += 1
    return entries


def test_the_live_workspace_matches_the_model_after_any_events(monkeypatch):
    for module, name, value in [
        (text, "BATCH_PAIRS", 6),
        (realignment, "MERGE_COUNT", 2),
        (live_workspace, "SAVE_COMMITS", 2),
        (live_workspace, "RELEASE_BYTES", 40),
        (index, "MAX_SEGMENT_LOAD", 1.0),
        (index, "IN_MEMORY_BYTES", 400),
    ]:
        monkeypatch.setattr(module, name, value)
    # Shrinking a failure would take a quarter of an hour.
    options = settings(max_examples=12, stateful_step_count=16, phases=[Phase.generate])
    run_state_machine_as_test(ServiceMachine, settings=options)
    assert sorted(+EVENT_COUNTS) == [
        "committed",
        "forgotten",
        "merged",
        "paged",
        "repeated",
        "replaced",
        "set aside",
        "stale",
    ]


def test_waiting_text_leaves_memory_but_never_under_a_reader(monkeypatch):
    monkeypatch.setattr(live_workspace, "RELEASE_BYTES", 1)
    workspace = TempWorkspace()
    database = workspace.database
    generator = random.Random(0)
    posts = Posts(live_workspace.LiveWorkspace(database, model_cap=10**6))

    def post(size):
        pairs = [Pair(line, generator.randbytes(1000).hex(), "x", None) for line in range(size)]
        posts.accept(Post("c", "posts", pairs))
        with database.transaction() as store:
            return store.value("SELECT sum(memory_usage_bytes) FROM duckdb_memory()")

    with database.transaction() as reader:
        limit = reader.value("SELECT current_setting('memory_limit')")
        assert reader.value("SELECT count(*) FROM pairs") == 0
        memory_used = [post(5000), post(5000), post(1)]
        assert reader.value("SELECT count(*) FROM pairs") == 0
    assert post(1) < 10_000_000 < 20_000_000 < memory_used[-1]
    with database.transaction() as store:
        assert store.value("SELECT current_setting('memory_limit')") == limit
        assert store.value("SELECT count(DISTINCT source) FROM pairs") == 10_002
