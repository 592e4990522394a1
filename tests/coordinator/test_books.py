"""A service's books under any order of events, against a plain model of what they should hold."""

import random
from collections import Counter
from itertools import count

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
from phrasemill_coordinator.maintenance.check import InMemory, check
from phrasemill_coordinator.scheduling import priorities
from tests import textbook
from tests.coordinator.single_tasks import through_the_stages
from tests.corpora import as_row, linked_pairs
from tests.workspaces import LIVE_COUNTS, Bench

EVERY = Selection(all=True)
SEEN = Counter()

names = st.sampled_from(["x", "y"])
some_pairs = st.lists(linked_pairs("ab", 2), min_size=1, max_size=3)


class Service(RuleBasedStateMachine):
    """The pairs bring their own links, so that the model can tell what the table must be."""

    def __init__(self):
        super().__init__()
        self.bench = Bench(extract=Extraction.CONSISTENT, max_length=2)
        self.expected, self.rejects = {}, Counter()
        self.lines, self.answered = count(1), []
        self.start()

    def start(self):
        self.books = live_workspace.LiveWorkspace(self.bench.database, model_cap=10**6)
        self.posts, self.uploads, self.flying = Posts(self.books), Uploads(self.books), {}

    def teardown(self):
        try:
            while self.send() or self.flying:
                self.commit(0)
            self.the_table_is_that_of_the_searchable_pairs()
            assert self.bench.workspace.status().pending == 0
        finally:
            self.bench.close()

    def items(self, pairs):
        return [*(Pair(next(self.lines), *as_row(*p)) for p in pairs), Reject("f", 1, "bad", "")]

    def accept(self, corpus, items):
        self.expected.setdefault(corpus, []).extend(items[:-1])
        self.rejects[corpus] += 1

    def drop(self, corpus):
        self.expected.pop(corpus, None)
        self.rejects[corpus] = 0

    @rule(corpus=names, pairs=some_pairs, times=st.integers(1, 2))
    def post(self, corpus, pairs, times):
        items = self.items(pairs)
        for _ in range(times):
            self.posts.take(Post(corpus, "posts", items, key=str(items[0].line)))
        self.accept(corpus, items)

    @rule(corpus=names, pairs=some_pairs, mode=st.sampled_from([Mode.APPEND, Mode.REPLACE, None]))
    def upload(self, corpus, pairs, mode):
        """With no mode, its sender dies before the end."""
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
                SEEN["replaced"] += corpus in self.expected
                self.drop(corpus)
            self.accept(corpus, items)

    @rule(corpus=names)
    def forget(self, corpus):
        if corpus in self.expected:
            assert self.books.forget(corpus) == len(self.expected[corpus])
            SEEN["forgotten"] += 1
            self.drop(corpus)
        else:
            with pytest.raises(NotFoundError):
                self.books.forget(corpus)

    @rule()
    def restart(self):
        self.answered += self.flying.values()
        self.bench.close()
        self.bench.open()
        self.start()

    def send(self):
        """Have the workers do all that the agenda holds. Their results are then on their way."""
        busy = {
            b for task, (_, absorbed, _) in self.flying.items() for b in (task.batch, *absorbed)
        }
        with self.books.writing() as store:
            jobs = [
                (j.task, ()) for j in priorities.new_tasks(store, 99) if j.task.batch not in busy
            ]
            for group in realignment.groups_to_realign(realignment.stored_batches(store)):
                first, *rest = numbers = [one.batch for one in group]
                if busy.isdisjoint(numbers):
                    step = Pass.AT_ONCE if rest else Pass.AGAIN
                    jobs.append((Task(first, ledger.add_tasks(store, [first], step), step), rest))
        for task, absorbed in jobs:
            self.posts.seal(task.batch)
            with self.bench.database.transaction() as store:
                request = batch_request(store, Attempt("", task, 1), absorbed)
                behind = ledger.pair_counts(store, [task.batch, *absorbed])[1]
            self.flying[task] = through_the_stages(request, self.books.model), absorbed, behind
        return jobs

    def commit(self, which):
        answer = self.flying.pop(list(self.flying)[which % len(self.flying)])
        is_news = self.books.commit(*answer)
        SEEN["paged"] += self.books.index.paged_bytes()
        SEEN["merged" if is_news and answer[1] else "committed" if is_news else "stale"] += 1
        self.books.save_model(if_due=True)
        self.answered.append(answer)

    @rule(order=st.lists(st.integers(0, 5), max_size=4))
    def work(self, order):
        self.send()
        for which in order[: len(self.flying)]:
            self.commit(which)

    @rule(corpus=names, pairs=some_pairs)
    def post_and_wait(self, corpus, pairs):
        self.post(corpus, pairs, 1)
        self.work([0] * 9)

    @rule(corpus=names, pairs=some_pairs)
    def forget_while_the_workers_have_it(self, corpus, pairs):
        self.post(corpus, pairs, 1)
        self.send()
        self.forget(corpus)

    @rule(
        corpus=names,
        pairs=some_pairs,
        which=st.integers(0, 5),
        places=st.sets(st.integers(0, 5), min_size=1),
    )
    def workers_fail_on_some_pairs(self, corpus, pairs, which, places):
        self.post(corpus, pairs, 1)
        self.send()
        task = list(self.flying)[which % len(self.flying)]
        self.answered.append(answer := self.flying.pop(task))
        for reject in self.books.reject_poison_pairs(
            task, dict.fromkeys(places, "error"), answer[1]
        ):
            (holder,) = (
                c for c, held in self.expected.items() if reject.line in (p.line for p in held)
            )
            self.expected[holder] = [p for p in self.expected[holder] if p.line != reject.line]
            self.rejects[holder] += 1
            SEEN["set aside"] += 1

    @precondition(lambda self: self.answered)
    @rule(which=st.integers(0, 20))
    def deliver_an_old_result(self, which):
        assert not self.books.commit(*self.answered[which % len(self.answered)])
        SEEN["repeated"] += 1

    @invariant()
    def the_table_is_that_of_the_searchable_pairs(self):
        status = self.bench.workspace.status()
        assert {c.name: (c.pairs, c.rejected) for c in status.corpora} == {
            corpus: (len(pairs), self.rejects[corpus]) for corpus, pairs in self.expected.items()
        }
        with self.bench.database.transaction() as store:
            stored = store.rows(
                "SELECT corpus, revision, line, source, target, links FROM pairs "
                "JOIN batches USING (batch) WHERE corpus IS NOT NULL ORDER BY batch, pair"
            )
            assert check(store, InMemory(self.books.model, self.books.index)).differences == []
            live = [(layer, b"".join(data)) for layer, data in store.rows(LIVE_COUNTS)]
        for corpus, pairs in self.expected.items():
            assert [Pair(*row[2:]) for row in stored if row[0] == corpus] == pairs
        searchable = [Pair(*row[2:]) for row in stored if row[1] is not None]
        assert status.pending == len(stored) - len(searchable)
        entries = entries_of(searchable)
        assert status.phrases == len(entries)
        for phrase in ("a", "b", "a b"):
            found = lookup(
                self.books.index, self.books.lookup_context, phrase, EVERY, reverse=False
            )
            found = [hit.entry for hit in found]
            assert {e.target: e.count for e in found} == {
                target: n for (source, target), n in entries.items() if source == phrase
            }
            assert found == self.bench.workspace.lookup(phrase, EVERY, reverse=False)
        for layer in Layer:
            model = CountsSum(self.books.model[layer]).total()
            parts = (Counts.decompress(counts) for name, counts in live if name == layer)
            assert model.to_bytes() == CountsSum(parts).total().to_bytes()
            tokens = sum(len(pair.source.split()) for pair in searchable)
            assert model.at(Row.TOTALS, model.columns[:1]).sum() == tokens * UNIT


def entries_of(pairs):
    entries = Counter()
    for _, source, target, links, *_ in pairs:
        s, t = source.split(), target.split()
        parsed = [tuple(map(int, link.split("-"))) for link in links.split()]
        for a, b, c, d in textbook.spans(len(s), len(t), parsed, 2, tight=False):
            entries[" ".join(s[a : b + 1]), " ".join(t[c : d + 1])] += 1
    return entries


def test_the_books_match_the_model_after_any_events(monkeypatch):
    for module, name, value in [
        (text, "BATCH_PAIRS", 6),
        (realignment, "MERGE_COUNT", 2),
        (live_workspace, "SAVE_COMMITS", 2),
        (live_workspace, "SHED_BYTES", 40),
        (index, "RUN_LOAD", 1.0),
        (index, "IN_MEMORY_BYTES", 400),
    ]:
        monkeypatch.setattr(module, name, value)
    # Shrinking a failure would take a quarter of an hour.
    how = settings(max_examples=12, stateful_step_count=16, phases=[Phase.generate])
    run_state_machine_as_test(Service, settings=how)
    assert sorted(+SEEN) == [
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
    monkeypatch.setattr(live_workspace, "SHED_BYTES", 1)
    database, generator = (_bench := Bench()).database, random.Random(0)
    posts = Posts(live_workspace.LiveWorkspace(database, model_cap=10**6))

    def post(size):
        pairs = [Pair(line, generator.randbytes(1000).hex(), "x", None) for line in range(size)]
        posts.take(Post("c", "posts", pairs))
        with database.transaction() as store:
            return store.value("SELECT sum(memory_usage_bytes) FROM duckdb_memory()")

    with database.transaction() as reader:
        limit = reader.value("SELECT current_setting('memory_limit')")
        assert reader.value("SELECT count(*) FROM pairs") == 0
        held = [post(5000), post(5000), post(1)]
        assert reader.value("SELECT count(*) FROM pairs") == 0
    assert post(1) < 10_000_000 < 20_000_000 < held[-1]
    with database.transaction() as store:
        assert store.value("SELECT current_setting('memory_limit')") == limit
        assert store.value("SELECT count(DISTINCT source) FROM pairs") == 10_002
