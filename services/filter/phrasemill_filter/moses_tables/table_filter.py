"""A streaming filter for the lines of a Moses table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from phrasemill.errors import PhrasemillError
from phrasemill.formats.moses_escaping import RULE_GAP, escape
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Doubles, Ints
from phrasemill.pruning.input_phrases import InputPhrases
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter, RegressionFilter
from phrasemill.text.folding import ANY_LANGUAGE, Foldings
from phrasemill.text.phrase_ids import GAP, has_swapped_gaps, spelling, with_plain_gaps
from phrasemill.text.tokens import Tokens
from phrasemill.verdicts import Judgement, Verdict
from phrasemill.word_model.layout import Row
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.regression import MODEL_1_FLOOR
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.moses_tables.features import TABLE_FEATURES, table_features
from phrasemill_filter.moses_tables.line_block import BLOCK_LINES, LineBlock
from phrasemill_filter.moses_tables.lines import GAP_MARK, TableLine, parse_line

# With the default filter, a line stays if it is more likely right than wrong.
THRESHOLD = 0.5
MAX_REPORTS = 20  # This many malformed lines are reported. The rest are only counted.
# Bounds a block's memory when its phrases are long.
_MAX_BLOCK_CELLS = 2_000_000
# A workspace that knows fewer of the table's words is probably of other languages.
_MIN_KNOWN_SHARE = 0.3


class ScoredBlock(NamedTuple):
    """Holds some lines of a table, with what is known of each."""

    raw: list[bytes]
    lines: Sequence[TableLine]
    columns: LineBlock
    scores: Doubles
    verdicts: Ints  # 1 if a person has accepted it, -1 if rejected, and otherwise 0.
    is_wanted: Bools  # False if there is a test set, and that cannot use it.


class TableFilter:
    """A filter that keeps the lines that score at least `min_score`, and counts all lines.

    A user's verdict on a line outranks its score.
    """

    def __init__(
        self,
        model: FilterModel,
        resources: WordResources,
        verdicts: Iterable[Judgement],
        min_score: float | None,
        foldings: Foldings = (ANY_LANGUAGE, ANY_LANGUAGE),
        input_phrases: InputPhrases | None = None,
    ) -> None:
        self.kept = self.dropped = self.malformed = 0
        self._model, self._resources, self._foldings = model, resources, foldings
        default = THRESHOLD if isinstance(model, NetworkFilter) else model.threshold
        self._min_score = default if min_score is None else min_score
        self._verdicts = {
            _verdict_key(v, foldings): -1 if v.verdict == Verdict.REJECT else 1 for v in verdicts
        }
        self._input_phrases = input_phrases
        self._known = np.zeros((2, 2), np.int64)  # By side: tokens that the model knows, and all.

    def filter_lines(
        self, name: str, lines: Iterable[bytes], notify: Callable[[str], None]
    ) -> Iterator[bytes]:
        """Yield the kept lines, byte for byte. Blank and malformed lines are left out."""
        for block in self.scored_blocks(name, lines, notify):
            passes = np.where(block.verdicts, block.verdicts > 0, block.scores >= self._min_score)
            yield self.select(block.raw, passes & block.is_wanted)

    def select(self, lines: Sequence[bytes], keeps: Bools) -> bytes:
        """Return the lines that are to be kept, and add all to the totals."""
        self.kept += int(keeps.sum())
        self.dropped += int((~keeps).sum())
        return b"".join(compress(lines, keeps.tolist()))

    def scored_blocks(
        self, name: str, lines: Iterable[bytes], notify: Callable[[str], None]
    ) -> Iterator[ScoredBlock]:
        """Yield the table's well-formed lines, some at a time, with their scores."""
        raw, parsed, cells, has_lines = [], [], 0, False
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    parsed.append(parse_line(line.decode("utf-8-sig", "replace")))
                    raw.append(line)
                    cells += (parsed[-1].source.count(" ") + 1) * (parsed[-1].target.count(" ") + 1)
                    has_lines = True
            except ValueError as error:
                self.malformed += 1
                if self.malformed <= MAX_REPORTS:
                    notify(f"Left out {name}, line {number}: {error}.")
                elif not has_lines:
                    break
            if len(raw) == BLOCK_LINES or cells > _MAX_BLOCK_CELLS:
                yield self._score(raw, parsed)
                raw, parsed, cells = [], [], 0
        if raw:
            yield self._score(raw, parsed)
        if not has_lines:
            raise PhrasemillError(
                f"{name} has no line of a Moses table. Name one, plain or gzipped."
            )
        if (self._known[:, 0] < _MIN_KNOWN_SHARE * self._known[:, 1]).any():
            notify(
                f"Warning: the workspace knows few of the words in {name}. Check that both have "
                "the same languages, in the same order."
            )

    def _score(self, raw: list[bytes], lines: Sequence[TableLine]) -> ScoredBlock:
        block = LineBlock.of(lines, self._resources)
        verdicts, is_wanted = np.zeros(len(lines), np.int64), np.ones(len(lines), np.bool_)
        if self._verdicts:
            verdicts[:] = [self._verdicts.get(_line_key(line, self._foldings), 0) for line in lines]
        if self._input_phrases:
            sources = Tokens.of([line.source for line in lines], _as_in_table)
            is_wanted = self._input_phrases.covers(sources)
        if self._resources.model:
            words = block.batch.words
            for k, side in enumerate((words.source, words.target)):
                occurrences = words.model_row(Row.OCCURRENCES + k, side.keys)
                self._known[k] += np.count_nonzero(occurrences), side.first[-1]
        scores = line_scores(block, self._model).round(SCORE_DIGITS)
        return ScoredBlock(raw, lines, block, scores, verdicts, is_wanted)


def line_scores(block: LineBlock, model: FilterModel) -> Doubles:
    """Return each line's score. The regression takes a typical value for a missing feature."""
    if isinstance(model, NetworkFilter):
        net = Predictor.built_in("phrasemill_filter.moses_tables", "network.json", TABLE_FEATURES)
        return net(table_features(block))
    classifier = classifier_of(model)
    columns = classifier.features(block.batch, block.spans)
    if isinstance(model, RegressionFilter):
        columns[0, np.diff(block.batch.links.first) == 0] = np.nan
        if not block.batch.words.resources.model:  # lex(s|t) is Model 1's product over the links.
            source, target = block.spans.lengths()
            weight = (np.log(block.scores[1] + 1e-300) / source).clip(min=np.log(MODEL_1_FLOOR))
            columns[1] = weight - np.log(target + 1)
        columns = np.where(np.isnan(columns), np.array(model.typical, np.float32)[:, None], columns)
    return classifier.predict(columns)


def _verdict_key(judgement: Judgement, foldings: Foldings) -> tuple[str, str, bool]:
    """Return the two spellings of a verdict's entry, and whether its gaps change places."""
    phrases = judgement.source, judgement.target
    source, target = (with_plain_gaps(phrase).replace(GAP, GAP_MARK) for phrase in phrases)
    is_swapped = has_swapped_gaps(judgement.source) != has_swapped_gaps(judgement.target)
    return spelling(source, foldings[0]), spelling(target, foldings[1]), is_swapped


def _line_key(line: TableLine, foldings: Foldings) -> tuple[str, str, bool]:
    """Return the two spellings of a line, and whether its gaps change places."""
    words = line.source.split(" ")
    gaps = [j for i, j in line.links if words[i] == GAP_MARK]
    return (
        spelling(line.source, foldings[0]),
        spelling(line.target, foldings[1]),
        gaps != sorted(gaps),
    )


def _as_in_table(sources: str) -> str:
    return escape(sources).replace(GAP_MARK, RULE_GAP)
