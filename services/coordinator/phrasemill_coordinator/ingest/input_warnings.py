"""Warns of mistakes in inputs that have just been stored, which no single line shows."""

import shlex
from collections.abc import Iterator, Sequence

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.messages.read import FindInputMistakes
from phrasemill.storage import manifest
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.store.files import FileKind
from phrasemill_coordinator.dispatch.reducers import Reducers


def warnings(reducers: Reducers, stored: Sequence[tuple[InputSpec, int]]) -> Iterator[str]:
    """Yield a warning for each input that looks tokenized, or that repeats an earlier corpus.

    `stored` has the latest inputs, each with its number, and every batch must be sealed. This may
    read every pair in the workspace, so a service does not call it.
    """
    database = reducers.database
    with database.transaction() as catalog, database.file_writer() as writer:
        batches = manifest.batches_where(catalog, "corpus IS NOT NULL")
        if len({part.input for batch in batches for part in batch.slices}) == 1:
            del batches[1:]  # There is nothing for it to repeat.
        request = FindInputMistakes(
            batches=[batch.with_files(FileKind.PAIRS) for batch in batches],
            first_input=min(number for _, number in stored),
            is_raw=not stored_settings(catalog).tokenized,
        )
        mistakes = reducers.run(request, writer)
    overlaps = dict(mistakes.overlaps)
    for spec, number in stored:
        if number in mistakes.tokenized:
            yield (
                f"Warning: {spec.file} looks tokenized, and is being split again. To keep its "
                "tokens, give a new workspace --tokenized, or use `phrasemill rebuild --tokenized`."
            )
        if number in overlaps:
            corpus, shared = overlaps[number]
            forget = f"take the old one out with `phrasemill forget {shlex.quote(corpus)}`"
            remedy = "give it again with --replace" if corpus == spec.corpus else forget
            yield (
                f"Warning: {shared:,} pairs of {spec.file} were already in corpus {corpus!r}, and "
                f"now count twice. If it is a newer version of that corpus, {remedy}."
            )
