"""Workspaces filled in this process, by the same functions that the workers call."""

import tempfile
from pathlib import Path

from phrasemill.formats.inputs import open_inputs, survey
from phrasemill.formats.pairs import ReadOptions
from phrasemill.languages import LanguagePair
from phrasemill.queues.messages import Learnt, Phrases
from phrasemill.selection import ExportFormat, Selection
from phrasemill.settings import Settings
from phrasemill.words.schedule import Step
from phrasemill_aligner.align import BatchAlignment
from phrasemill_coordinator import intake
from phrasemill_coordinator.answering import Local
from phrasemill_coordinator.intake import Mode, Offer
from phrasemill_coordinator.store import batches, ledger, word_counts
from phrasemill_coordinator.store.workspace import Workspace, stored_filter
from phrasemill_extractor.candidates import extract
from phrasemill_filter.network import score
from tests.corpora import write


class Bench:
    def __init__(self, pair="en-fr", tokenized=True, **settings):
        self.settings = Settings(LanguagePair.parse(pair), tokenized, **settings)
        self.workspace = Workspace(Path(tempfile.mkdtemp(dir=".")).absolute())
        self.workspace.create(self.settings)
        self.database = self.workspace.open_to_write(print)
        self.answers = Local(self.database)
        self.told = []

    def offer(self, rows, corpus="corpus", mode=Mode.NEW):
        """Rows of three columns bring their own links."""
        rows = list(rows)
        options = ReadOptions(self.settings.pair, self.settings.tokenized, len(rows[0]) == 3)
        (source,) = open_inputs([str(write(f"{corpus}.tsv", rows))], options)
        offers = [Offer(source, survey(source), corpus, mode)]
        with self.database.transaction() as store:
            if admitted := intake.admit(store, offers, self.told.append):
                intake.take(store, offers, admitted, lambda pairs: None)
        return self

    def next_tasks(self):
        with self.database.transaction() as store:
            return [task for wave in ledger.waves(store)[:1] for task in ledger.tasks(store, wave)]

    def work(self, task):
        with self.database.transaction() as store:
            text, is_cut = batches.text_to_align(store, task.batch)
            model, network = (
                word_counts.model(store, task.revision),
                stored_filter(store).occurrence,
            )
        cut = None if is_cut else text.cut(self.settings)
        aligned = BatchAlignment(cut or text, model, task.step)
        learnt = Learnt(aligned.word_counts().to_bytes(), cut)
        if task.step is not Step.FINAL:
            return learnt, None
        alignment = aligned.alignment()
        candidates = extract(text, alignment.links, self.settings)
        scores = score(text, alignment, candidates.spans, network)
        return learnt, Phrases(alignment.links, candidates, scores)

    def commit(self, task, result):
        with self.database.transaction() as store:
            return ledger.commit(store, task, *result)

    def settle(self):
        while tasks := self.next_tasks():
            for task in tasks:
                assert self.commit(task, self.work(task))
        with self.database.transaction() as store:
            intake.finish(store)
        return self

    def add(self, *arguments, **named):
        return self.offer(*arguments, **named).settle()

    def export(self, kind="moses", **selection):
        chunks = self.answers.export(ExportFormat(kind), Selection(**selection))
        return b"".join(chunks).decode().split("\n")[:-1]

    def lookup(self, text, reverse=False, **selection):
        return self.answers.lookup(text, Selection(**selection), reverse=reverse)
