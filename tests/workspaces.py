"""Workspaces that tests own, filled through the product's interface by real workers."""

import atexit
import tempfile
import weakref
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from phrasemill.api.configuration import Configuration
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.languages import LanguagePair
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata
from phrasemill.verdicts import Judgement
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.local_workspace import LocalWorkspace
from phrasemill_coordinator.owner import own
from phrasemill_coordinator.workspace import Location
from tests.corpora import write

# The others are refused when the workspace has no trees, or no terms.
ALWAYS_THERE = [kind for kind in ExportFormat if not kind.startswith(("templates", "tbx"))]
LIVE_COUNTS = (
    "SELECT layer, list(data ORDER BY piece) FROM word_counts WHERE live GROUP BY layer, batch"
)


class SharedStack(EmbeddedStack):
    """One server and its workers for all the workspaces of this process."""

    def close(self):
        pass


@cache
def shared_stack():
    atexit.register(EmbeddedStack.close, stack := SharedStack(workers=1))
    return stack


@cache
def _empty(settings):
    with Location(folder := Path(tempfile.mkdtemp(dir="."))).own(new=settings):
        pass
    return _files(folder)


def _files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def made_once(make):
    """For a function that fills a bench. Each call gets a copy of what the first one made."""

    @cache
    def original():
        (bench := make()).close()
        return bench.settings, _files(bench.folder)

    return lambda: Bench(copy_of=original())


class Bench:
    """A `LocalWorkspace`, with short ways to call it."""

    def __init__(self, pair="en-fr", tokenized=True, copy_of=None, **settings):
        settings = Settings(LanguagePair.parse(pair), tokenized, **settings)
        self.settings, files = copy_of or (settings, _empty(settings))
        self.folder, self.notes = Path(tempfile.mkdtemp(dir=".")).absolute(), []
        for name, content in files.items():
            (self.folder / name).write_bytes(content)
        self.open()
        with self.database.transaction() as store:
            store.set_metadata(metadata.IDENTITY, self.folder.name)

    def open(self):
        held = ExitStack()
        self.close = weakref.finalize(self, held.close)  # Also when a test lets go of it.
        owner = held.enter_context(own(self.folder, None, print))
        self.workspace = LocalWorkspace(owner, Reporter(self.notes.append), shared_stack())

    @property
    def database(self):
        return self.workspace.database

    def ingest(self, rows, corpus="corpus", mode=Mode.NEW, trees=(None, None)):
        """Rows of three columns bring their own links. `trees` has a list for each side."""
        rows = list(rows)
        files = InputFiles(
            [str(write(f"{corpus}.tsv", rows))],
            tuple(side and str(write(f"trees{k}", zip(side))) for k, side in enumerate(trees)),
            aligned=len(rows[0]) == 3,
            corpus=corpus,
            mode=mode,
        )
        self.workspace.ingest(files.validate(self.settings, print), wait=False)
        return self

    def process(self):
        self.workspace.process()
        return self

    def add(self, *arguments, **named):
        return self.ingest(*arguments, **named).process()

    def choose(self, kind):
        configuration = Configuration(self.settings, filter=FilterKind(kind))
        self.workspace.ingest([], wait=False, configuration=configuration)
        return self

    def judge(self, *rows):
        """Each is a source, a target and a verdict."""
        return self.workspace.judge([Judgement(source=s, target=t, verdict=v) for s, t, v in rows])

    def exported(self, kind, **selection):
        return b"".join(self.workspace.export(ExportFormat(kind), Selection(**selection)))

    def export(self, kind="moses", **selection):
        return self.exported(kind, **selection).decode().split("\n")[:-1]

    def lookup(self, text, reverse=False, **selection):
        return self.workspace.lookup(text, Selection(**selection), reverse=reverse)


def given_alignment(text, links):
    """Of cut text whose links, a list for each pair, are certain."""
    lines = [" ".join(f"{i}-{j}" for i, j in own) for own in links]
    batch = PreparedBatch(text._replace(links=lines), AlignerResources())
    return BatchAlignment(batch, Counts.empty()).alignment()
