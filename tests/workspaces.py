"""Workspaces filled in this process, by the same functions that the workers call."""

import tempfile
from functools import cache
from pathlib import Path

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.api.selection import ExportFormat, Selection
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.validation import usable, validate
from phrasemill.languages import LanguagePair
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime.message import ExtractRequest, FilterRequest, Ticket
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata, verdicts, word_counts
from phrasemill.storage.resources import filters
from phrasemill.verdicts import Judgement
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.jobs import align
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_coordinator.catalog import corpora, ledger
from phrasemill_coordinator.catalog.database_file import DatabaseFile
from phrasemill_coordinator.ingest import admission
from phrasemill_coordinator.queries import Local
from phrasemill_extractor.jobs import find_candidates
from phrasemill_filter.features.words import Knowledge
from phrasemill_filter.jobs import score_candidates
from tests.corpora import write

# The others are refused when the workspace has no trees, or no terms.
ALWAYS_THERE = [kind for kind in ExportFormat if not kind.startswith(("templates", "tbx"))]
LIVE_COUNTS = (
    "SELECT layer, list(data ORDER BY piece) FROM word_counts WHERE live GROUP BY layer, batch"
)


def through_the_stages(request, model, scorer=None):
    scorer, knowledge = scorer or built_in_model(), Knowledge(model.get(Layer.HMM, ()))
    if isinstance(request, FilterRequest):
        return score_candidates(request, scorer, knowledge)
    answer = align(request, model, AlignerResources(cascade=request.settings.cascade))
    if isinstance(answer, ExtractRequest):
        return score_candidates(find_candidates(answer), scorer, knowledge)
    return answer


def _new_workspace():
    return DatabaseFile(Path(tempfile.mkdtemp(dir=".")).absolute())


@cache
def _empty(settings):
    (workspace := _new_workspace()).create(settings)
    return _files(workspace)


def _files(workspace):
    return {path.name: path.read_bytes() for path in workspace.folder.iterdir()}


def made_once(make):
    """For a function that fills a bench. Each call gets a copy of what the first one made."""

    @cache
    def original():
        (bench := make()).database.close()
        return bench.settings, _files(bench.workspace)

    return lambda: Bench(copy_of=original())


class Bench:
    def __init__(self, pair="en-fr", tokenized=True, copy_of=None, **settings):
        settings = Settings(LanguagePair.parse(pair), tokenized, **settings)
        self.settings, files = copy_of or (settings, _empty(settings))
        self.workspace = _new_workspace()
        for name, content in files.items():
            (self.workspace.path / name).write_bytes(content)
        self.database = self.workspace.open_to_write(print)
        with self.database.transaction() as store:
            store.set_metadata(metadata.IDENTITY, self.workspace.path.name)
        self.answers = Local(self.database)
        self.told = []

    def offer(self, rows, corpus="corpus", mode=Mode.NEW, trees=(None, None)):
        """Rows of three columns bring their own links. `trees` has a list for each side."""
        rows = list(rows)
        options = ReadOptions(self.settings.pair, self.settings.tokenized, len(rows[0]) == 3)
        names = [own and str(write(f"trees{k}", zip(own))) for k, own in enumerate(trees)]
        (source,) = open_inputs([str(write(f"{corpus}.tsv", rows))], options, names)
        offer = InputSpec(corpus, source.name, validate(usable(source)).digest, mode)
        with self.database.transaction() as store:
            if admission.choose(store, [offer], self.told.append) == [True]:
                number = corpora.open_input(store, *offer[:3])
                corpora.add(store, number, source.read(), self.settings)
                admission.admit(store, [(offer, number)])
                ledger.plan_passes(store)
        return self

    def next_tasks(self):
        with self.database.transaction() as store:
            return [
                task for wave in ledger.revisions(store)[:1] for task in ledger.tasks(store, wave)
            ]

    def work(self, task):
        with self.database.transaction() as store:
            ticket, scorer = Ticket("owner", task, 1), filters.in_use(store)
            if task.step is Pass.SCORE:
                request = ledger.request_to_score(store, ticket)
            else:
                request = ledger.request(store, ticket, self.settings)
            model = {layer: [word_counts.model(store, layer)] for layer in task.step.reads}
        return through_the_stages(request, model, scorer)

    def commit(self, result):
        with self.database.transaction() as store:
            return ledger.commit(store, result)

    def settle(self):
        while tasks := self.next_tasks():
            for task in tasks:
                assert self.commit(self.work(task))
        return self

    def add(self, *arguments, **named):
        return self.offer(*arguments, **named).settle()

    def choose(self, kind):
        with self.database.transaction() as store:
            filters.choose(store, FilterKind(kind))
            ledger.plan_passes(store)
        return self

    def judge(self, *rows):
        """Each is a source, a target and a verdict."""
        given = [Judgement(source=s, target=t, verdict=verdict) for s, t, verdict in rows]
        with self.database.transaction() as store:
            return verdicts.record(store, given)

    def exported(self, kind, **selection):
        return b"".join(self.answers.export(ExportFormat(kind), Selection(**selection)))

    def export(self, kind="moses", **selection):
        return self.exported(kind, **selection).decode().split("\n")[:-1]

    def lookup(self, text, reverse=False, **selection):
        return self.answers.lookup(text, Selection(**selection), reverse=reverse)


def given_alignment(text, links):
    """Of cut text whose links, a list for each pair, are certain."""
    lines = [" ".join(f"{i}-{j}" for i, j in own) for own in links]
    batch = PreparedBatch(text._replace(links=lines), AlignerResources())
    return BatchAlignment(batch, Counts.empty()).alignment()
