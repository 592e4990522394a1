"""Has all the files of a Moses system written, and joins them in an archive."""

from collections.abc import Iterator

from phrasemill.api.output.system_folder import ARCHIVE_ENDING, archive_member
from phrasemill.errors import ConflictError
from phrasemill.formats.writers import moses_ini
from phrasemill.storage.store.files import FileRef
from phrasemill.table.entry_tally import EntryTally
from phrasemill_coordinator.exports.language_model_jobs import write_language_model
from phrasemill_coordinator.exports.open_export import OpenExport
from phrasemill_coordinator.exports.table_jobs import count_words, write_table


def system_chunks(export: OpenExport, tally: EntryTally) -> Iterator[bytes]:
    """Yield the archive, and tally the table's entries. `moses.ini` is its last file."""

    def member(name: str, files: list[FileRef]) -> Iterator[bytes]:
        return archive_member(name, sum(file.size for file in files), export.stream(files))

    if not export.spec.snapshot.batches:
        raise ConflictError("There are no searchable pairs to make a system of. Add some first.")
    yield from member(moses_ini.LANGUAGE_MODEL, write_language_model(export))
    counted = count_words(export)
    parts = list(export.tallied(write_table(export, counted), tally))
    table, order = [p.file for p in parts], export.spec.selection.decoder.model_order
    if export.spec.snapshot.settings.has_rules:
        yield from member(moses_ini.RULE_TABLE, table)
        yield from _text_member(moses_ini.GLUE_GRAMMAR, moses_ini.GLUE_RULES)
        ini = moses_ini.hierarchical_ini(order)
    else:
        yield from member(moses_ini.PHRASE_TABLE, table)
        yield from member(moses_ini.REORDERING_TABLE, [p.reordering for p in parts if p.reordering])
        jumps, distance = sum(c.jumps for c in counted), sum(c.jump_distance for c in counted)
        ini = moses_ini.phrase_based_ini(
            order, moses_ini.distortion_limit(distance / max(jumps, 1))
        )
    yield from _text_member(moses_ini.INI, ini)
    yield ARCHIVE_ENDING


def _text_member(name: str, text: str) -> Iterator[bytes]:
    return archive_member(name, len(data := text.encode()), [data])
