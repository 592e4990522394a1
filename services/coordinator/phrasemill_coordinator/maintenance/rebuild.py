"""Makes a workspace afresh from its raw pairs, under other settings."""

import hashlib
import heapq
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

from phrasemill.api.configuration import Configuration
from phrasemill.api.replies import Receipt
from phrasemill.errors import UsageError
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.formats.validation import digest_line
from phrasemill.languages import LanguagePair
from phrasemill.settings import TOKENIZER_VERSION, Settings
from phrasemill.storage import manifest, metadata, verdicts
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import chunkers, dictionaries, filters, tokenizer_models
from phrasemill.storage.segments import reading
from phrasemill_coordinator.catalog import entry_count, ledger
from phrasemill_coordinator.catalog.configure import changed_dictionaries
from phrasemill_coordinator.catalog.inputs import corpora, new_batches

Items = Iterator[Pair | Reject]

_REMADE_TABLES = ["tasks", "labels", "rejects", "slices", "batch_files", "batches", "model_parts"]
_REMADE_TABLES += ["index_masks", "index_files", "index_segments"]


def rebuilt_settings(stored: Settings, given: dict[str, Any]) -> tuple[Settings, bool]:
    """Return the settings after a rebuild, and whether it exchanges the two sides."""
    named: LanguagePair = given.get("pair", stored.pair)
    pair = named.with_variants_of(stored.pair)
    if is_swapped := _is_reverse(pair, stored.pair):
        source_parser, target_parser = stored.target_parser, stored.source_parser
        stored = stored._replace(source_parser=source_parser, target_parser=target_parser)
    changes = {"pair": pair, "tokenizer": TOKENIZER_VERSION, "encoder_fingerprint": ""}
    return stored.with_changes(given | changes), is_swapped


def start_again(database: Database, configuration: Configuration) -> None:
    """In one transaction, drop all that was made, check each pair again, and plan the tasks."""
    new_batches.seal_all(database)
    settings = configuration.settings
    with database.transaction() as old, database.write_transaction() as new:
        _check_given_links(old, settings)  # The first read also fixes what `old` sees.
        is_swapped = _is_reverse(settings.pair, stored_settings(old).pair)
        for table in _REMADE_TABLES:
            new.execute(f"DELETE FROM {table}")
        for name in (metadata.UNFINISHED, metadata.MEMORY_LIMITS):
            new.set_metadata(name, None)
        new.set_metadata(metadata.SETTINGS, settings._asdict())
        entry_count.record_change(new)
        _copy_inputs(old, new, is_swapped)
        if is_swapped:
            new.execute("UPDATE monolingual SET side = 1 - side")
            new.execute("DELETE FROM metadata WHERE name LIKE ?", metadata.weights("%"))
        filters.use(new, filters.of_kind(old, configuration.filter or filters.in_use(old).kind))
        verdicts.record_again(new, is_swapped=is_swapped)
        _widen_receipts(new)
        dictionaries.apply_changes(new, changed_dictionaries(old, configuration))
        by_side = reversed(chunkers.read(old)) if is_swapped else chunkers.read(old)
        chunkers.apply_changes(new, {**dict(enumerate(by_side)), **configuration.chunkers})
        models = tokenizer_models.read(old).swapped() if is_swapped else tokenizer_models.read(old)
        tokenizer_models.apply_changes(new, {**models._asdict(), **configuration.models})
        ledger.plan_passes(new)


def _copy_inputs(old: Transaction, new: Transaction, is_swapped: bool) -> None:
    """Store every input of pairs again, under the new settings."""
    settings, read_pairs = stored_settings(new), lru_cache(2)(partial(_batch_pairs, old))
    inputs = old.rows(
        "SELECT input, corpus, file, digest, pairs FROM inputs "
        "WHERE input NOT IN (SELECT input FROM monolingual) ORDER BY input"
    )
    writer = new_batches.InputWriter(new, settings, [pairs for *_, pairs in inputs])
    for number, corpus, file, digest, _ in inputs:
        slices = old.rows(
            "SELECT batch, start, pairs FROM slices WHERE input = ? ORDER BY 1, 2", number
        )
        pairs = (pair for batch, start, size in slices for pair in read_pairs(batch)[start:][:size])
        items = _with_rejects(old, number, pairs, by_line=digest is not None)
        hasher = hashlib.sha256()
        writer.add(number, _recheck(items, file, settings, is_swapped, hasher))
        corpora.admit(new, number, corpus)
        if digest:  # The file would now be understood differently, and must still be known.
            new.execute("UPDATE inputs SET digest = ? WHERE input = ?", hasher.hexdigest(), number)


def _batch_pairs(catalog: Transaction, number: int) -> list[Pair]:
    (batch,) = manifest.batches(catalog, [number])
    return reading.pairs(catalog.store, batch.unsliced())


def _is_reverse(pair: LanguagePair, other: LanguagePair) -> bool:
    """Return whether two language pairs differ only by having their sides exchanged."""
    return pair != other and (pair.target, pair.source) == other


def _widen_receipts(catalog: Transaction) -> None:
    """Widen each receipt's range of batches to all of them, since a post may now be in any."""
    batches = 0, catalog.counter("batches")
    for key, reply in catalog.rows("SELECT key, reply FROM receipts"):
        if (receipt := Receipt.model_validate_json(reply)).batches:
            widened = receipt.model_copy(update={"batches": batches}).model_dump_json()
            catalog.execute("UPDATE receipts SET reply = ? WHERE key = ?", widened, key)


def _check_given_links(catalog: Transaction, settings: Settings) -> None:
    """Refuse to tokenize a workspace again if it has links between its own tokens."""
    linked = catalog.value(
        "SELECT min(inputs.corpus) FROM batches JOIN slices USING (batch) "
        "JOIN inputs USING (input) WHERE given_links"
    )
    if linked and not settings.tokenized:
        raise UsageError(
            f"Corpus {linked!r} came with links between its own tokens, which --raw would split "
            "differently. Keep --tokenized, or forget that corpus first."
        )


def _with_rejects(catalog: Transaction, number: int, pairs: Items, *, by_line: bool) -> Items:
    """Stream an input's pairs with its rejects, in the file's order if `by_line`.

    The lines of posts are not one sequence, so their rejects come last.
    """
    sql = f"SELECT {corpora.REJECT_COLUMNS} FROM rejects WHERE input = ? ORDER BY line, rowid"
    rejects: Items = map(corpora.as_reject, catalog.stream(sql, number))
    return heapq.merge(pairs, rejects, key=lambda item: item.line if by_line else 0)


def _recheck(
    items: Items, file: str, settings: Settings, is_swapped: bool, hasher: "hashlib._Hash"
) -> Items:
    """Yield each item as the new settings accept or reject it, and hash the accepted pairs."""
    options = ReadOptions.from_settings(settings)
    for item in items:
        if isinstance(item, Reject) and not item.is_pair:
            yield item
            continue
        pair = item if isinstance(item, Pair) else Pair.from_reject(item)
        pair = pair.swap_sides() if is_swapped else pair
        checked = check_pair(item.file if isinstance(item, Reject) else file, pair, options)
        if isinstance(checked, Pair):
            hasher.update(digest_line(checked))
        yield checked
