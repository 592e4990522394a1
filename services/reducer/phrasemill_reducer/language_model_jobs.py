"""The jobs that write a language model. `phrasemill.messages.language_model` explains them."""

from phrasemill.formats.moses_escaping import escape
from phrasemill.language_model import arpa, kneser_ney
from phrasemill.language_model.windows import as_windows, window_rows, with_sentence_ends
from phrasemill.language_model.word_list import WordList
from phrasemill.messages import language_model as jobs
from phrasemill.messages.export import Written
from phrasemill.storage.store.files import FileKind
from phrasemill.text.folding import table_forms
from phrasemill_reducer.job_files import JobFiles
from phrasemill_reducer.open_export import OpenExport, read_partition, write_run


def sort_ngrams(request: jobs.SortNgrams, files: JobFiles) -> jobs.SortedNgrams:
    export = OpenExport.of(request.spec, files)
    snapshot, table_form = export.snapshot, table_forms(export.snapshot.settings)[1]
    sentences = snapshot.side_sentences(1, request.batches, request.monolingual)
    tokens = with_sentence_ends(escape(table_form("\n".join(sentences))).split("\n"))
    words = files.writer.write(FileKind.SCRATCH, WordList.of(tokens).to_bytes())
    return jobs.SortedNgrams(run=write_run([window_rows(tokens, export.order)], files), words=words)


def count_ngrams(request: jobs.CountNgrams, files: JobFiles) -> Written:
    order = OpenExport.of(request.spec, files).order
    statistics = kneser_ney.statistics(as_windows(read_partition(request, files), order), order)
    return Written(file=files.writer.write(FileKind.SCRATCH, statistics.compress()))


def merge_words(request: jobs.MergeWords, files: JobFiles) -> Written:
    words = WordList.merge(WordList.from_bytes(files.store.read(file)) for file in request.files)
    return Written(file=files.writer.write(FileKind.SCRATCH, words.to_bytes()))


def write_ngrams(request: jobs.WriteNgrams, files: JobFiles) -> jobs.WrittenNgrams:
    export = OpenExport.of(request.spec, files)
    export.unigram_files = request.words, request.statistics
    unigrams, written = export.unigrams, []
    windows = as_windows(read_partition(request, files), export.order)
    for order, ngrams in enumerate(kneser_ney.estimate(windows, unigrams), 1):
        start = arpa.section_start(order, unigrams) if request.is_first else b""
        ending = arpa.ENDING if request.is_last and order == export.order else b""
        lines = arpa.lines(ngrams, unigrams.vocabulary)
        written.append(files.writer.write(FileKind.SCRATCH, start, lines, ending))
    return jobs.WrittenNgrams(files=written)
