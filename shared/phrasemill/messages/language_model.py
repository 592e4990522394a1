"""The reducers' jobs that write a language model.

Nothing is stored for it, so it has the text that the workspace has when it is asked for.

1. `SortNgrams` sorts some text's raw n-grams into a run, and lists its words.
2. `CountNgrams` takes one range of keys from every run, and gives its part of the statistics.
   `SumCounts` adds those up, and `MergeWords` joins the lists.
3. `WriteNgrams` takes the same range again, and writes its lines of each order.
"""

from typing import ClassVar

from phrasemill.messages.export import ExportRequest, PartitionRequest, Run, Written
from phrasemill.messages.reduce import Reduced
from phrasemill.storage.store.files import FileRef


class TextRequest(ExportRequest):
    """A request about the text of some batches, and of some files of monolingual text."""

    batches: list[int]
    monolingual: list[FileRef]


class SortedNgrams(Reduced):
    run: Run
    words: FileRef


class SortNgrams(TextRequest):
    reply: ClassVar[type[SortedNgrams]] = SortedNgrams


class CountNgrams(PartitionRequest):
    reply: ClassVar[type[Written]] = Written


class MergeWords(ExportRequest):
    reply: ClassVar[type[Written]] = Written

    files: list[FileRef]


class WrittenNgrams(Reduced):
    files: list[FileRef]  # One for each order.


class WriteNgrams(PartitionRequest):
    reply: ClassVar[type[WrittenNgrams]] = WrittenNgrams

    words: FileRef
    statistics: FileRef
    is_first: bool  # It then has the file's header and the sections' titles,
    is_last: bool  # or the file's ending.
