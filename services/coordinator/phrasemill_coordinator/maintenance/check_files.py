"""Finds the files that are missing or damaged, and says what each one's loss means."""

import shlex
from collections import deque
from collections.abc import Iterator

from phrasemill.errors import DamagedFileError
from phrasemill.plurals import counted
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.threads import map_waiting, ordered_map
from phrasemill_coordinator.catalog.inputs.monolingual_inputs import corpus_with

_MAX_INPUTS_SHOWN = 5
_CONTENTS = {
    FileKind.TOKENS: "the tokens of",
    FileKind.TEXT: "the text that look-ups show of",
    FileKind.LINKS: "the links of",
    FileKind.OCCURRENCES: "the phrase pairs of",
    FileKind.ALIGNMENT: "the link probabilities of",
    FileKind.SEED_COUNTS: "word counts of",
    FileKind.HMM_COUNTS: "word counts of",
}
_REBUILD = "No pair is lost: `phrasemill rebuild` makes it again"


def damaged_files(catalog: Transaction) -> Iterator[str]:
    """Yield a message for each live file that does not match its size and checksum."""
    store, files = catalog.store, manifest.live_files(catalog)

    def find_fault(file: FileRef) -> str | None:
        try:
            deque(store.stream(file), maxlen=0)
        except DamagedFileError as error:
            return error.cause
        return None

    faults = (map_waiting if store.is_remote else ordered_map)(find_fault, files)
    for file, fault in zip(files, faults, strict=True):
        if fault:
            yield f"the file {store.url}/{file.path} {fault}. {_describe_loss(catalog, file)}"


def _describe_loss(catalog: Transaction, file: FileRef) -> str:
    """Say what a file had, and how to get that back."""
    kind = FileKind(file.path.partition("/")[0])
    if kind is FileKind.MONOLINGUAL:
        corpus = shlex.quote(corpus_with(catalog, file.path) or "")
        return (
            "It had the only copy of some monolingual text. Copy it from a backup's store, or "
            f"`phrasemill forget {corpus}` and add that corpus again"
        )
    holders = catalog.values("SELECT batch FROM batch_files WHERE path = ?", file.path)
    if not (batches := manifest.batches(catalog, holders)):
        whole = "index, which look-ups need" if kind is FileKind.INDEX else "word model"
        return f"It had part of the {whole}. {_REBUILD}"
    (batch,) = batches
    inputs = list({(part.file, part.corpus): None for part in batch.slices})
    shown = [f"{name} in corpus {corpus!r}" for name, corpus in inputs[:_MAX_INPUTS_SHOWN]]
    more = [f"{len(inputs) - len(shown)} more inputs"] if len(inputs) > len(shown) else []
    pairs = f"{counted(batch.pairs, 'pair')}, from {' and '.join(shown + more)}"
    if kind is not FileKind.PAIRS:
        return f"It had {_CONTENTS[kind]} {pairs}. {_REBUILD}"
    return (
        f"It had the only copy, as they were given, of {pairs}. Copy it from a backup's store, "
        f"where it has this name or else the same size ({file.size:,} bytes), or `phrasemill "
        f"forget {shlex.quote(inputs[0][1])}` and add that corpus again"
    )
