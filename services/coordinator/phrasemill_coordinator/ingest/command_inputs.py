"""Stores a command's inputs and resources in one transaction, with the tasks that they need."""

from collections.abc import Sequence
from functools import partial

from phrasemill.api.configuration import Configuration
from phrasemill.api.ingest.input_files import ReadyInput
from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.api.reporter import Reporter
from phrasemill.storage import metadata
from phrasemill.storage.database import Database
from phrasemill_coordinator.catalog import configure, ledger
from phrasemill_coordinator.catalog.inputs import corpora, new_batches
from phrasemill_coordinator.catalog.store_claim import claim_store
from phrasemill_coordinator.ingest import admission
from phrasemill_coordinator.ingest.large_inputs import WrittenInput


def store_inputs(
    database: Database,
    inputs: Sequence[ReadyInput],
    written: Sequence[WrittenInput | None],
    configuration: Configuration,
    specs: list[InputSpec],
    reporter: Reporter,
) -> tuple[list[tuple[InputSpec, int]], list[str]]:
    """Store inputs, of which some may be `written` already. Return their numbers, and any notes.

    `specs` are all that the run was given, skipped or not. They are recorded so that the same
    command can resume it.
    """
    sizes = [content.pairs for _, content in inputs]
    total = sum(size for size, batches in zip(sizes, written, strict=True) if not batches)
    advance, stored = partial(reporter.advance, "Reading", total), []
    claim_store(database)
    with reporter.progress(), database.transaction() as catalog:
        writer = new_batches.InputWriter(catalog, configuration.settings, sizes)
        for (spec, content), ready in zip(inputs, written, strict=True):
            stored.append((spec, number := corpora.open_input(catalog, spec)))
            if ready:
                writer.add_written(number, ready.batches)
                new_batches.add_rejects(catalog, number, ready.rejects())
            else:
                writer.add(number, content.read_again(), advance)
        admission.admit(catalog, stored)
        notes = configure.store_resources(catalog, configuration)
        ledger.plan_passes(catalog)
        catalog.set_metadata(metadata.UNFINISHED, specs)
    if stored:
        new_batches.seal_all(database)
    return stored, notes
