"""Runs an encoder over the corpora for fitting, and keeps its results for the next time."""

import hashlib
from argparse import ArgumentParser, Namespace
from pathlib import Path

import msgpack

from phrasemill.batch.text import Text
from phrasemill.encoder.encoder import Encoder
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.system.cores import cores


class CachingEncoder:
    """An encoder that saves each batch's similarities in a folder, if it is given one."""

    def __init__(self, name: str, folder: Path | None) -> None:
        self.name = name
        self._encoder, self._folder = Encoder(ModelFiles(name)), folder

    def with_similarities(self, text: Text) -> Text:
        if not self._folder:
            return self._encoder.with_similarities(text, cores())
        content = msgpack.packb([self._encoder.fingerprint, text.source, text.target])
        path = self._folder / hashlib.sha256(content).hexdigest()
        if not path.exists():
            self._folder.mkdir(parents=True, exist_ok=True)
            similarities = self._encoder.with_similarities(text, cores()).similarities
            path.write_bytes(msgpack.packb(similarities))
        return text._replace(similarities=msgpack.unpackb(path.read_bytes()))


def add_encoder_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--encoder", nargs="+", default=[], metavar="NAME")
    parser.add_argument("--cache", type=Path, metavar="DIR")


def named_encoders(arguments: Namespace) -> list[CachingEncoder | None]:
    """Return the encoders that the arguments name. If they name none, the one item is None."""
    return [CachingEncoder(name, arguments.cache) for name in arguments.encoder] or [None]
