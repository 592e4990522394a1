"""Checks a live workspace, under any order of events, against a plain model of its content."""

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
from phrasemill.batch import text
from phrasemill.errors import NotFoundError
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.runtime.message import Task
from phrasemill.settings import Extraction
from phrasemill.storage.aligner_model import read_layer
from phrasemill.storage.index import index_file, rows
from phrasemill.storage.segments import reading
from phrasemill.storage.store.files import FileKind
from phrasemill.word_model.layout import UNIT, Row
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog import entry_count, ledger, realignment
from phrasemill_coordinator.catalog.inputs import corpora, new_batches
from phrasemill_coordinator.ingest.posts import Post, Posts
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live import live_workspace
from phrasemill_coordinator.maintenance.garbage import GarbageCollector
from phrasemill_coordinator.scheduling import priorities
from phrasemill_coordinator.scheduling.compaction import Compactor, Goal
from tests.coordinator.single_tasks import run_task
from tests.corpora import as_row, linked_pairs
from tests.reference_implementations import reference_spans
from tests.workspaces import TempWorkspace

EVENT_COUNTS = Counter()
EAGER = Goal(2, 2, tail_batches=1, tail_occurrences=0, masked_share=0.5, counts_entries=True)

corpus_names = st.sampled_from(["x", "y"])
some_pairs = st.lists(linked_pairs("ab", 2), min_size=1, max_size=3)


class TaskResult(NamedTuple):
    """The arguments of `LiveWorkspace.commit` for one task."""

    result: object
    pairs_at_alignment: int


class StoredPair(NamedTuple):
    pair: Pair
    input: int
    corpus: str
    is_searchable: bool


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
        self.uploads = Uploads(self.live, self.workspace.local.reducers)
        self.compactor = Compactor(self.workspace.local.reducers, None)
        self.in_flight = {}

    def teardown(self):
        try:
            while self.run_due_tasks() or self.in_flight:
                self.commit(0)
            self.compactor.reach(EAGER)
            GarbageCollector(self.workspace.local.reducers).finish()
            self.the_table_is_that_of_the_searchable_pairs()
            live_files = self.workspace.execute("SELECT path FROM files WHERE holders > 0")
            assert set(self.workspace.database.store.list_files()) == {p for (p,) in live_files}
            assert self.workspace.local.status().pending == 0
        finally:
            self.compactor.close()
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
        self.compactor.close()
        self.workspace.close()
        self.workspace.open()
        self.start()

    def run_due_tasks(self):
        """Do every task that is due, as workers would, and keep the results in flight."""
        busy = {b for outcome in self.in_flight.values() for b in outcome.result.members}
        with self.live.write_transaction() as catalog:
            tasks = [
                (new.task, ())
                for new in priorities.new_tasks(catalog, 99)
                if new.task.batch not in busy
            ]
            for group, pass_ in realignment.due_groups(catalog, 99):
                first, *rest = numbers = [record.batch for record in group]
                if busy.isdisjoint(numbers):
                    tasks.append(
                        (Task(first, ledger.add_tasks(catalog, [first], pass_), pass_), rest)
                    )
        for task, merged in tasks:
            self.posts.close_batch(task.batch)
            with self.workspace.database.transaction() as catalog:
                pairs_at_alignment = ledger.pair_counts(catalog, [task.batch, *merged])[1]
            self.in_flight[task] = TaskResult(
                run_task(self.workspace, task, merged), pairs_at_alignment
            )
        return tasks

    def commit(self, choice):
        """Commit one of the results that are in flight."""
        outcome = self.in_flight.pop(list(self.in_flight)[choice % len(self.in_flight)])
        is_committed = self.live.commit(*outcome)
        if is_committed:
            EVENT_COUNTS["merged" if outcome.result.members[1:] else "committed"] += 1
        else:
            EVENT_COUNTS["stale"] += 1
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
        self.compact()

    @rule(pairs=some_pairs)
    def post_to_both_and_wait(self, pairs):
        self.post("x", pairs, 1)
        self.post_and_wait("y", pairs)

    @rule()
    def compact(self):
        """Commit the merges that have ended, and begin more, which later events may overtake."""
        self.compactor.poll(EAGER)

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
            task,
            dict.fromkeys(positions, "error"),
            outcome.result.members[1:],
            outcome.result.pairs,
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
        assert self.workspace.local.check().differences == []
        stored = list(stored_pairs(self.workspace))
        # Each input keeps its order. A post may join a batch that was opened before an upload.
        for number in {row.input for row in stored}:
            lines = [row.pair.line for row in stored if row.input == number]
            assert lines == sorted(lines)
        for corpus, pairs in self.expected.items():
            assert sorted(row.pair for row in stored if row.corpus == corpus) == pairs
        searchable = [row for row in stored if row.is_searchable]
        assert status.pending == len(stored) - len(searchable)
        for chosen in [(), *((corpus,) for corpus in self.expected)]:
            self.check_look_ups([r.pair for r in searchable if chosen in ((), (r.corpus,))], chosen)
        self.check_totals([row.pair for row in searchable], status.phrases)

    def check_look_ups(self, pairs, chosen):
        entries = expected_entries(pairs)
        for phrase in ("a", "b", "a b"):
            actual = self.workspace.lookup(phrase, all=True, corpora=chosen)
            assert {e.target: e.count for e in actual} == {
                target: n for (source, target), n in entries.items() if source == phrase
            }

    def check_totals(self, pairs, entries):
        """Check the number of entries and the word model, unless they are known to lag."""
        with self.workspace.database.transaction() as catalog:
            EVENT_COUNTS["masked"] += catalog.value("SELECT count(*) FROM index_masks")
            EVENT_COUNTS["shared"] += catalog.value(
                "SELECT count(*) FROM batches WHERE corpus = ''"
            )
            if entry_count.is_current(catalog):
                assert entries == len(expected_entries(pairs))
            if not corpora.has_forgotten_pairs(catalog):
                tokens = sum(len(pair.source.split()) for pair in pairs)
                for model in (read_layer(catalog, layer) for layer in Layer):
                    assert model.at(Row.TOTALS, model.columns[:1]).sum() == tokens * UNIT


def stored_pairs(workspace):
    """Yield the pairs of every corpus, from the store and the inbox."""
    inputs = dict(workspace.execute("SELECT input, corpus FROM inputs WHERE admitted"))
    for batch in workspace.batches():
        with workspace.database.transaction() as catalog:
            numbered = new_batches.inbox_pairs(catalog, batch.batch)
        if not numbered:
            numbers = (part.input for part in batch.slices for _ in range(part.pairs))
            numbered = zip(numbers, reading.pairs(workspace.database.store, batch), strict=True)
        for number, pair in numbered:
            if number in inputs:
                yield StoredPair(pair, number, inputs[number], FileKind.OCCURRENCES in batch.files)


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
        (new_batches, "MAX_APART", 1),
        (new_batches, "SMALL_LOAD", 0.5),
        (rows, "MAX_EXAMPLES", 2),
        (index_file, "GROUP_ROWS", 3),
    ]:
        monkeypatch.setattr(module, name, value)
    # Shrinking a failure would take a quarter of an hour.
    options = settings(max_examples=12, stateful_step_count=16, phases=[Phase.generate])
    run_state_machine_as_test(ServiceMachine, settings=options)
    assert sorted(+EVENT_COUNTS) == [
        "committed",
        "forgotten",
        "masked",
        "merged",
        "repeated",
        "replaced",
        "set aside",
        "shared",
        "stale",
    ]
