"""Reads the files that come over HTTP, as `ingest` reads its own."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.api.ingest.upload_messages import parts
from phrasemill.api.replies import Sides, Unusable, Uploaded
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.detection.file_discovery import discover_files
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.inputs import open_discovered
from phrasemill.formats.pairs import Input, Pair, ReadOptions, Reject
from phrasemill.formats.validation import InputCache, validate
from phrasemill_coordinator.ingest.uploads import Uploads

SHOWN = 20


class Received:
    """Read to their ends, so that whatever is wrong shows before anything is stored."""

    def __init__(self, files: Sequence[StoredFile], options: ReadOptions) -> None:
        self.summary = Uploaded(accepted=0, rejected=0, notes=[], first_pairs=[], first_rejects=[])
        self._inputs: list[tuple[Input, str]] = []
        self._surveyor = InputCache()
        try:
            for source, _ in open_discovered(discover_files(files, options), options):
                self.summary.notes += (f"{source.name}: {note}." for note in source.notes)
                items = self._noted(self._surveyor.read(source))
                self._inputs.append((source, validate(items).digest))
        except PhrasemillError as error:  # The sender's to mend, and no reason to try again.
            raise UsageError(str(error)) from error

    def store(self, uploads: Uploads, corpus: str, mode: Mode, key: str | None) -> Uploaded:
        offers = [InputSpec(corpus, source.name, digest, mode) for source, digest in self._inputs]
        begun, numbers = uploads.begin(offers, key), count()
        try:
            for place, (source, _) in enumerate(self._inputs):
                items = self._surveyor.read_again(source) if begun.wanted[place] else ()
                for part in parts(source.name, items):
                    uploads.add(begun.upload, next(numbers), place, [*part.pairs, *part.rejects])
            finished = uploads.finish(begun.upload)
        except BaseException:
            uploads.abandon(begun.upload)
            raise
        notes = self.summary.notes + begun.messages
        return self.summary.model_copy(update={**finished.model_dump(), "notes": notes})

    def _noted(self, items: Iterable[Pair | Reject]) -> Iterator[Pair | Reject]:
        summary = self.summary
        for item in items:
            if isinstance(item, Pair):
                summary.accepted += 1
                if summary.accepted <= SHOWN:
                    summary.first_pairs.append(Sides(source=item.source, target=item.target))
            else:
                summary.rejected += 1
                if summary.rejected <= SHOWN:
                    summary.first_rejects.append(Unusable.of(item))
            yield item
