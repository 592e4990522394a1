"""Trains a segmenter or a tagger of names, and scores it on sentences that it has not seen."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import write_output
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages.identification import wrong_language
from phrasemill.formats.treebanks.training_data import split_held_out
from phrasemill.formats.words.conll_names import read_named
from phrasemill.formats.words.segmented_text import read_segmented
from phrasemill.languages import UNKNOWN_PAIR, base_language
from phrasemill.ml.crf import Progress
from phrasemill.ml.crf_weights import MAX_STATES
from phrasemill.plurals import counted
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill.text.custom.custom_tokenizer import CustomTokenizer
from phrasemill.text.custom.models import Segmentation
from phrasemill.text.names import training as names_training
from phrasemill.text.names.recognizer import NameRecognizer
from phrasemill.text.names.spans import NamedSentence
from phrasemill.text.segmentation import training as segmenter_training
from phrasemill.text.sentences import tokens_of
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.model import NER_FILE, TaggerModel, TaggerOptions
from phrasemill_cli.display.model_report import report_model
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import notify

T = TypeVar("T")

MIN_NAMES, MAX_TYPES = 20, (MAX_STATES - 1) // 4
# With fewer words or names than these, a model is of little use.
FEW_WORDS, FEW_NAMES = 20_000, 1000
_SAMPLE_WORDS, _SAMPLE_WORD_LENGTH = 500, 12


class TaggerTraining(NamedTuple):
    """What a user has asked to train."""

    files: list[str]
    output: Path
    test: str | None
    language: str
    features: TaggerFeatures
    iterations: int
    encoding: str | None

    def segmenter(self, *, has_rules: bool) -> None:
        remedy = "Give more segmented text, such as a treebank of Universal Dependencies."
        sentences, held_out = self._read(read_segmented, remedy)
        words = [word for sentence in sentences for word in sentence]
        if len(words) < FEW_WORDS:
            notify(f"Warning: {counted(len(words), 'word')} are few to learn from. {remedy}")
        options = self._options(words)._replace(has_rules=has_rules)
        model = self._write(segmenter_training.train, sentences, options)
        language = options.known_language or UNKNOWN_PAIR.source
        tokenizer = CustomTokenizer(
            language, TOKENIZER_VERSION, Segmentation(model).to_bytes(), b""
        )
        output = map(tokens_of, tokenizer.tokenize(list(map("".join, held_out)))[0])
        scores = _scores("Words", map(_word_spans, held_out), map(_word_spans, output))
        report_model(self.output, len(sentences), len(held_out), scores)

    def ner(self) -> None:
        remedy = "Give more sentences whose names are tagged."
        sentences, held_out = self._read(read_named, remedy)
        self._check_names(sentences, remedy)
        options = self._options([word for text, _ in sentences for word in text.split()])
        model = self._write(names_training.train, sentences, options)
        recognizer = NameRecognizer(TaggerModel.from_bytes(NER_FILE, model))
        output = recognizer.find([text for text, _ in held_out])
        scores = _scores("Names", (names for _, names in held_out), output)
        report_model(self.output, len(sentences), len(held_out), scores)

    def _read(
        self, read: Callable[[list[TextFile], Callable[[str], None]], list[T]], remedy: str
    ) -> tuple[list[T], list[T]]:
        """Return the sentences to train on, and those to score on."""
        languages = [self.language] if self.language else []
        sentences = read([TextFile(name, self.encoding, languages) for name in self.files], notify)
        train_set, held_out = split_held_out(sentences, self.files[0], remedy)
        if not self.test:
            return train_set, held_out
        if not (held_out := read([TextFile(self.test, self.encoding, languages)], notify)):
            raise PhrasemillError(
                f"{self.test} has no usable sentence. Mend it, or leave out --test."
            )
        return sentences, held_out

    def _check_names(self, sentences: Sequence[NamedSentence], remedy: str) -> None:
        types = [name.type for _, names in sentences for name in names]
        if len(types) < MIN_NAMES:
            raise PhrasemillError(
                f"{self.files[0]} has {counted(len(types), 'name')}, and training needs at least "
                f"{MIN_NAMES}. {remedy}"
            )
        if len(set(types)) > MAX_TYPES:
            raise PhrasemillError(
                f"{self.files[0]} has {len(set(types)):,} types of name, over the limit of "
                f"{MAX_TYPES}. Merge some of them."
            )
        if len(types) < FEW_NAMES:
            notify(f"Warning: {counted(len(types), 'name')} are few to learn from. {remedy}")

    def _options(self, words: list[str]) -> TaggerOptions:
        """Return the options for a model of the text that has these words."""
        spread = words[:: len(words) // _SAMPLE_WORDS + 1]
        sample = " ".join(sorted(word[:_SAMPLE_WORD_LENGTH] for word in spread))
        if not self.language:
            return TaggerOptions(self.features, "", sample, not wrong_language(sample, "zh"))
        if clause := wrong_language(sample, self.language):
            notify(f"Warning: {self.files[0]} {clause}. Check --language.")
        is_chinese = base_language(self.language) == "zh"
        return TaggerOptions(self.features, self.language, sample, is_chinese)

    def _write(
        self,
        train: Callable[[Sequence[T], TaggerOptions, int, Progress], TaggerModel],
        sentences: Sequence[T],
        options: TaggerOptions,
    ) -> bytes:
        """Train a model, save it, and return its file's content."""
        with (display := Display()).progress():

            def show(done: int) -> None:
                display.show("Learning", done, self.iterations, "iteration")

            show(0)
            model = train(sentences, options, self.iterations, show).to_bytes()
        write_output(self.output, [model])
        return model


def _word_spans(words: list[str]) -> list[tuple[int, int]]:
    return list(pairwise(accumulate(map(len, words), initial=0)))


def _scores(
    title: str, gold: Iterable[Iterable[object]], output: Iterable[Iterable[object]]
) -> list[tuple[str, float]]:
    """Return the precision, recall and F1 of each sentence's spans, as percentages."""
    wanted, made = (
        {(k, span) for k, spans in enumerate(side) for span in spans} for side in (gold, output)
    )
    totals = {"precision": len(made), "recall": len(wanted), "F1": (len(made) + len(wanted)) / 2}
    right = len(wanted & made)
    return [(f"{title}: {name}", round(100 * right / (n or 1), 1)) for name, n in totals.items()]
