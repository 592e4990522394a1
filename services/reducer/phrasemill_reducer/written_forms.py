"""The job that counts how a workspace's text writes some words, for the detokenizer."""

from phrasemill.detokenizer.written_forms import count_forms
from phrasemill.messages.written_forms import CountedForms, CountForms
from phrasemill.numeric.compression import decompress_columns
from phrasemill.storage.store.files import FileKind
from phrasemill.text.folding import Folding
from phrasemill_reducer.job_files import JobFiles
from phrasemill_reducer.open_export import OpenExport


def count_written_forms(request: CountForms, files: JobFiles) -> CountedForms:
    snapshot = OpenExport.of(request.spec, files).snapshot
    sentences = snapshot.side_sentences(request.side, request.batches, request.monolingual)
    (wanted,) = decompress_columns(files.store.read(request.contexts))
    folding = Folding.by_side(snapshot.settings)[request.side]
    counts, words = count_forms(
        sentences, folding, wanted, with_spacing=not snapshot.settings.tokenized
    )
    return CountedForms(
        counts=files.writer.write(FileKind.SCRATCH, counts.compress()),
        words=files.writer.write(FileKind.SCRATCH, words.to_bytes()),
    )
