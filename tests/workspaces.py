"""Temporary workspaces, filled through the product's own interface by real workers."""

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
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata
from phrasemill.verdicts import Judgement
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.local_workspace import LocalWorkspace
from phrasemill_coordinator.owner import own
from phrasemill_coordinator.workspace import Location
from tests.corpora import write

# The other formats are refused when the workspace has no trees, or no terms.
UNCONDITIONAL_FORMATS = [kind for kind in ExportFormat if not kind.startswith(("templates", "tbx"))]
LIVE_COUNTS = (
    "SELECT layer, list(data ORDER BY piece) FROM word_counts WHERE live GROUP BY layer, batch"
)


class SharedStack(EmbeddedStack):
    """One Redis server and its workers, which all the workspaces of this process share."""

    def close(self):
        pass


@cache
def shared_stack():
    atexit.register(EmbeddedStack.close, stack := SharedStack(workers=1))
    return stack


@cache
def _empty_files(settings):
    """Return the files of a new workspace with these settings."""
    with Location(folder := Path(tempfile.mkdtemp(dir="."))).own(new=settings):
        pass
    return _read_files(folder)


def _read_files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def cached_workspace(make):
    """Cache a function that fills a workspace. Each call gets a copy of what the first made."""

    @cache
    def original():
        (workspace := make()).close()
        return workspace.settings, _read_files(workspace.folder)

    return lambda: TempWorkspace(copy_of=original())


class TempWorkspace:
    """A `LocalWorkspace` in a temporary folder, with short ways to call it.

    `local` is the workspace itself, and `notes` collects the notifications that it sends.
    """

    def __init__(self, pair="en-fr", tokenized=True, copy_of=None, **settings):
        settings = Settings(LanguagePair.parse(pair), tokenized, **settings)
        self.settings, files = copy_of or (settings, _empty_files(settings))
        self.folder = Path(tempfile.mkdtemp(dir=".")).absolute()
        self.notes = []
        for name, content in files.items():
            (self.folder / name).write_bytes(content)
        self.open()
        with self.database.transaction() as store:
            store.set_metadata(metadata.IDENTITY, self.folder.name)

    def open(self):
        exit_stack = ExitStack()
        self.close = weakref.finalize(self, exit_stack.close)  # It also runs on garbage collection.
        owner = exit_stack.enter_context(own(self.folder, None, print))
        self.local = LocalWorkspace(owner, Reporter(self.notes.append), shared_stack())

    @property
    def database(self):
        return self.local.database

    def ingest(self, rows, corpus="corpus", mode=Mode.NEW, trees=(None, None)):
        """Store rows of pairs. A third cell gives the links, and `trees` has a list per side."""
        rows = list(rows)
        files = InputFiles(
            [str(write(f"{corpus}.tsv", rows))],
            tuple(side and str(write(f"trees{k}", zip(side))) for k, side in enumerate(trees)),
            aligned=len(rows[0]) == 3,
            corpus=corpus,
            mode=mode,
        )
        self.local.ingest(files.validate(self.settings, print), wait=False)
        return self

    def process(self):
        self.local.process()
        return self

    def add(self, *arguments, **options):
        """Ingest rows and process them."""
        return self.ingest(*arguments, **options).process()

    def choose_filter(self, kind):
        configuration = Configuration(self.settings, filter=FilterKind(kind))
        self.local.ingest([], wait=False, configuration=configuration)
        return self

    def judge(self, *rows):
        """Store verdicts. Each row is a source, a target and a verdict."""
        return self.local.judge([Judgement(source=s, target=t, verdict=v) for s, t, v in rows])

    def export_bytes(self, kind, **selection):
        return b"".join(self.local.export(ExportFormat(kind), Selection(**selection)))

    def export(self, kind="moses", **selection):
        """Return the lines of an export."""
        return self.export_bytes(kind, **selection).decode().split("\n")[:-1]

    def lookup(self, text, reverse=False, **selection):
        return self.local.lookup(text, Selection(**selection), reverse=reverse)
