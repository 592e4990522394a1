"""Reads what the segmenter and NER flags name, and checks that it is for the right language."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from phrasemill.errors import NothingToReadError, PhrasemillError, UsageError
from phrasemill.formats.dictionaries import Notify, open_text
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages.identification import is_in_script, wrong_language
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.words.word_lists import read_word_list
from phrasemill.languages import SIDES, UNKNOWN_PAIR, LanguagePair, base_language
from phrasemill.ml.model_file import ModelFile
from phrasemill.settings import NO_MODEL, Settings
from phrasemill.text.custom.models import Segmentation, flag_of
from phrasemill.text.tagging.model import NER_FILE, SEGMENTER_FILE, TaggerModel, TaggerOptions

_MODEL_HEADER = re.compile(rb"phrasemill [a-z]+ [0-9]+\n")


def read_models(
    named: Mapping[str, Sequence[Path]], settings: Settings, encoding: str | None, notify: Notify
) -> dict[str, bytes]:
    """Return the data for each field of `TokenizerModels` that has files. `none` gives no bytes."""
    models = {}
    for field, paths in named.items():
        side, _, kind = field.partition("_")
        language, files = settings.pair[SIDES.index(side)], [p for p in paths if str(p) != NO_MODEL]
        if not files:
            models[field] = b""
        elif kind == "ner":
            models[field] = read_ner(files[-1], language)
        elif settings.tokenized:
            raise UsageError(
                f"--tokenized keeps the text's own tokens, and {flag_of(field)} finds others. "
                "Leave out one of them."
            )
        else:
            models[field] = read_segmentation(files, language, encoding, notify).to_bytes()
    return models


def read_segmentation(
    paths: Sequence[Path], language: str, encoding: str | None, notify: Notify
) -> Segmentation:
    """Read at most one trained segmenter, and any katakana lexicons and lists of words."""
    trained, katakana, words = Segmentation()
    for path in paths:
        file = StoredFile.named(str(path))
        if _MODEL_HEADER.match(file.start):
            if trained:
                raise UsageError(f"{path} is a second trained segmenter. Give only one.")
            trained = _read_tagger(SEGMENTER_FILE, file, language)
            continue
        listed = read_word_list(_open_list(file, language, encoding), notify)
        if listed.katakana and base_language(language) != "ja":
            raise PhrasemillError(
                f"{path} is a katakana lexicon, and this text is {language}. Give it to the "
                "Japanese side."
            )
        if not is_in_script(["".join(map("".join, listed.words))] * bool(listed.words), language):
            notify(f"Warning: no word of {path} is in the script of {language}. Check its side.")
        katakana, words = katakana + listed.katakana, words + listed.words
    return Segmentation(trained, katakana, words)


def read_ner(path: Path, language: str) -> bytes:
    """Return the file of a tagger of names."""
    return _read_tagger(NER_FILE, StoredFile.named(str(path)), language)


def _open_list(file: StoredFile, language: str, encoding: str | None) -> TextFile:
    try:
        return open_text(file, ReadOptions(LanguagePair(language, language), encoding=encoding))
    except NothingToReadError as error:
        raise PhrasemillError(
            f"{file.name} is damaged, or is neither a segmenter nor a plain list. Give a word "
            "on each line, or a file that `phrasemill train segmenter` or `train katakana` wrote."
        ) from error


def _read_tagger(kind: ModelFile, file: StoredFile, language: str) -> bytes:
    """Return a model's file, or raise if it is damaged or for another language."""
    with file.open() as stream:
        data = stream.read() if _MODEL_HEADER.match(file.start) else file.start
    options = TaggerModel.from_bytes(kind, data, file.name).options
    if language not in UNKNOWN_PAIR and (mismatch := _mismatch(options, language)):
        raise PhrasemillError(
            f"{file.name} {mismatch}. Give a model for {language}. If its text was {language} "
            f"after all, train it with --language {language}."
        )
    return data


def _mismatch(options: TaggerOptions, language: str) -> str | None:
    """Return a clause that says why a model is not for a language, if it is not."""
    if options.language:
        is_same = base_language(options.language) == base_language(language)
        return (
            None if is_same else f"was trained for {options.language}, and this text is {language}"
        )
    clause = wrong_language(options.sample, language)
    return clause and f"was trained on text that {clause}"
