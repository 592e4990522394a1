"""Monolingual text on its way to a workspace, from a file or from a program."""

import hashlib
import secrets
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from phrasemill.api.ingest.input_specs import InputSpec, Mode, check_corpus_name
from phrasemill.api.ingest.monolingual_parts import MonolingualPart, PartReceipt
from phrasemill.api.reporter import Notify
from phrasemill.api.sentences import in_parts, read_sentences
from phrasemill.errors import NothingToReadError, PhrasemillError, UsageError
from phrasemill.formats.detection.file_format import document_format
from phrasemill.formats.files.input_file import STANDARD_INPUT
from phrasemill.formats.files.text_file import TextFile
from phrasemill.text.tokenizer import tidy


class MonolingualInput(NamedTuple):
    """Holds text that has been read to its end once, and a way to read it again."""

    spec: InputSpec
    sentences: int
    read: Callable[[], Iterable[str]]

    @classmethod
    def of(
        cls, corpus: str, origin: str, mode: Mode, read: Callable[[], Iterable[str]]
    ) -> "MonolingualInput":
        """Describe the text that `read` gives, without its blank lines."""
        digest, count = hashlib.sha256(b"monolingual\n"), 0
        for sentence in filter(tidy, read()):
            digest.update(f"{sentence}\n".encode())
            count += 1
        spec = InputSpec(check_corpus_name(corpus), origin, digest.hexdigest(), mode)
        return cls(spec, count, lambda: filter(tidy, read()))

    @classmethod
    def of_file(cls, file: TextFile, corpus: str | None, mode: Mode) -> "MonolingualInput":
        """Check a file of sentences. By default, its corpus has the file's whole name."""
        sample = file.sample()
        with_tabs = sum("\t" in line.text.strip() for line in sample)
        if document_format(file) or 2 * with_tabs > len(sample):
            raise UsageError(
                f"{file.name} has columns or markup, and --monolingual takes plain sentences. Give "
                "it without that flag if it has pairs, or else take its target text out first."
            )
        is_stdin = file.name == STANDARD_INPUT
        if corpus is None:
            corpus = "stdin" if is_stdin else PurePath(file.name).name
        mode = Mode.APPEND if is_stdin and mode is Mode.NEW else mode
        text = cls.of(corpus, file.name, mode, partial(read_sentences, file))
        if not text.sentences:
            raise NothingToReadError(f"{file.name} has no sentence. Write one on each line.")
        return text

    def send(
        self, add: Callable[[MonolingualPart], PartReceipt], notify: Notify, key: str | None = None
    ) -> bool:
        """Hand over each part, and return whether the text was wanted. One `key` counts once."""
        upload, sent = key or secrets.token_hex(16), 0
        for number, sentences in enumerate(in_parts(self.read())):
            sent += len(sentences)
            part = MonolingualPart(
                upload=upload,
                spec=self.spec,
                number=number,
                is_last=sent == self.sentences,
                sentences=sentences,
            )
            receipt = add(part)
            for note in receipt.notes:
                notify(note)
            if not receipt.is_wanted or part.is_last:
                return receipt.is_wanted
        if sent:
            raise PhrasemillError(f"{self.spec.file} changed while it was read. Give it again.")
        return False
