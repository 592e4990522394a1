"""Temporary workspaces, filled through the product's own interface by real workers."""

import atexit
import gzip
import io
import tarfile
import tempfile
import weakref
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.api.configuration import Configuration
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.languages import LanguagePair
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import manifest, metadata
from phrasemill.storage.store.files import FileKind
from phrasemill.verdicts import Judgement
from phrasemill_cli.locations import load_reducer, load_translator, locate, new_miner
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.exports import open_export
from phrasemill_coordinator.local_workspace import LocalWorkspace
from phrasemill_coordinator.owner import Place, own
from phrasemill_coordinator.translation.translators import Translators
from tests.corpora import write

# The other formats are refused when the workspace has no trees, or no terms.
UNCONDITIONAL_FORMATS = [kind for kind in ExportFormat if not kind.startswith(("templates", "tbx"))]


def all_exports(workspace, has_rules=False):
    """Return the bytes of each export of a `WorkspaceReader`, by format."""
    kinds = [kind for kind in UNCONDITIONAL_FORMATS if not (has_rules and kind == "reordering")]
    exports = {kind: b"".join(workspace.export(kind, Selection())) for kind in kinds}
    return exports | {"moses-system": unpack_system(exports["moses-system"])}


def use_small_partitions(monkeypatch, min_rows, slice_rows):
    """Make an export of a few pairs take several jobs."""
    monkeypatch.setattr(open_export, "MIN_ROWS", min_rows)
    monkeypatch.setattr(open_export, "_SLICE_ROWS", slice_rows)


def unpack_system(archive):
    """Return a Moses system's files, decompressed, since each partition is compressed alone."""
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        files = {member.name: tar.extractfile(member).read() for member in tar}
    return {n: gzip.decompress(data) if n.endswith(".gz") else data for n, data in files.items()}


class SharedStack(EmbeddedStack):
    """One Redis server and its workers, which all the workspaces of this process share."""

    def keep_only_reducers(self):
        pass

    def close(self):
        pass


@cache
def shared_stack():
    atexit.register(EmbeddedStack.close, stack := SharedStack(workers=1))
    return stack


@cache
def _empty_files(settings):
    """Return the files of a new workspace with these settings."""
    with locate(folder := Path(tempfile.mkdtemp(dir="."))).own(new=settings):
        pass
    return read_files(folder)


def read_files(folder):
    """Return the content of every file under a folder, by its relative path."""
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def cached_workspace(make):
    """Cache a function that fills a workspace. Each call gets a copy of what the first made."""

    @cache
    def original():
        (workspace := make()).close()
        return workspace.settings, read_files(workspace.folder)

    return lambda: TempWorkspace(copy_of=original())


class TempWorkspace:
    """A `LocalWorkspace` in a temporary folder, with short ways to call it.

    `local` is the workspace itself, and `notes` collects the notifications that it sends.
    """

    def __init__(self, pair="en-fr", tokenized=True, copy_of=None, store=None, **settings):
        settings = Settings(LanguagePair.parse(pair), tokenized, **settings)
        self.settings, files = copy_of or (settings, _empty_files(settings))
        self.folder = Path(tempfile.mkdtemp(dir=".")).absolute()
        self.notes = []
        for name, content in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(content)
        self.open(store)
        with self.database.transaction() as catalog:
            catalog.set_metadata(metadata.IDENTITY, self.folder.name)

    def open(self, store=None):
        exit_stack = ExitStack()
        self.close = weakref.finalize(self, exit_stack.close)  # It also runs on garbage collection.
        place = Place(
            self.folder,
            store,
            load_reducer,
            Translators(load_translator),
            new_miner,
            Reporter(self.notes.append),
        )
        self.owner = exit_stack.enter_context(own(place, None))
        self.local = LocalWorkspace(self.owner, place.reporter, shared_stack())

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

    def execute(self, sql):
        with self.database.transaction() as catalog:
            return catalog.rows(sql)

    def batches(self):
        with self.database.transaction() as catalog:
            return manifest.batches_where(catalog, "true")

    def occurrences(self):
        """Return all the stored occurrences as one Arrow table."""
        files = (batch.files[FileKind.OCCURRENCES] for batch in self.batches())
        return pa.concat_tables(pq.read_table(self.path_of(file)) for file in files)

    def path_of(self, file):
        return Path(self.database.store.url, file.path)

    def export_bytes(self, kind, **selection):
        return b"".join(self.local.export(ExportFormat(kind), Selection(**selection)))

    def export(self, kind="moses", **selection):
        """Return the lines of an export."""
        return self.export_bytes(kind, **selection).decode().split("\n")[:-1]

    def lookup(self, text, reverse=False, **selection):
        return self.local.lookup(text, Selection(**selection), reverse=reverse)
