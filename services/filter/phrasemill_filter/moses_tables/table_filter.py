"""Streams a table's lines through a filter."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import compress

import numpy as np

from phrasemill.errors import PhrasemillError
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Doubles
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter, RegressionFilter
from phrasemill.text.phrase_ids import GAP, has_swapped_gaps, spelling, with_plain_gaps
from phrasemill.verdicts import Judgement, Verdict
from phrasemill.word_model.layout import Row
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.regression import MODEL_1_FLOOR
from phrasemill_filter.features.words import Knowledge
from phrasemill_filter.moses_tables.block import BLOCK_LINES, Block
from phrasemill_filter.moses_tables.features import TABLE_FEATURES, table_features
from phrasemill_filter.moses_tables.lines import GAP_MARK, TableLine, parse_line

# Of the default filter: a line stays if it is more likely right than wrong.
THRESHOLD = 0.5
MOST_REPORTS = 20  # Of malformed lines. The rest are counted.
# Bounds a block's memory when its phrases are long.
_BLOCK_CELLS = 2_000_000
# A workspace that knows fewer of the table's words is probably of other languages.
_LEAST_KNOWN = 0.3


class TableFilter:
    def __init__(
        self,
        model: FilterModel,
        knowledge: Knowledge,
        verdicts: Iterable[Judgement],
        floor: float | None,
    ) -> None:
        self.kept = self.dropped = self.malformed = 0
        self._model, self._knowledge = model, knowledge
        usual = THRESHOLD if isinstance(model, NetworkFilter) else model.threshold
        self._floor = usual if floor is None else floor
        self._verdicts = {_key_of_verdict(one): one.verdict != Verdict.REJECT for one in verdicts}
        self._known = np.zeros((2, 2), np.int64)  # By side: tokens that the model knows, and all.

    def run(
        self, name: str, lines: Iterable[bytes], tell: Callable[[str], None]
    ) -> Iterator[bytes]:
        """The kept lines, byte for byte. Blank and malformed ones are left out."""
        raw, parsed, cells = [], [], 0
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    parsed.append(parse_line(line.decode("utf-8-sig", "replace")))
                    raw.append(line)
                    cells += (parsed[-1].source.count(" ") + 1) * (parsed[-1].target.count(" ") + 1)
            except ValueError as error:
                self.malformed += 1
                if self.malformed <= MOST_REPORTS:
                    tell(f"Left out {name}, line {number}: {error}.")
                elif not (parsed or self.kept or self.dropped):
                    break
            if len(raw) == BLOCK_LINES or cells > _BLOCK_CELLS:
                yield b"".join(compress(raw, self._keeps(parsed)))
                raw, parsed, cells = [], [], 0
        if raw:
            yield b"".join(compress(raw, self._keeps(parsed)))
        if not self.kept + self.dropped:
            raise PhrasemillError(
                f"{name} has no line of a Moses table. Name one, plain or gzipped."
            )
        if (self._known[:, 0] < _LEAST_KNOWN * self._known[:, 1]).any():
            tell(
                f"Warning: the workspace knows few of the words in {name}. Check that both have "
                "the same languages, in the same order."
            )

    def _keeps(self, lines: Sequence[TableLine]) -> list[bool]:
        block = Block.of(lines, self._knowledge)
        keeps: list[bool] = (
            line_scores(block, self._model).round(SCORE_DIGITS) >= self._floor
        ).tolist()
        if self._verdicts:
            keeps = list(map(self._verdicts.get, map(_key_of_line, lines), keeps))
        words = block.batch.words
        for k, side in enumerate((words.source, words.target) if self._knowledge.model else ()):
            self._known[k] += (
                np.count_nonzero(words.row(Row.OCCURRENCES + k, side.keys)),
                side.first[-1],
            )
        self.kept, self.dropped = self.kept + sum(keeps), self.dropped + len(keeps) - sum(keeps)
        return keeps


def line_scores(block: Block, model: FilterModel) -> Doubles:
    if isinstance(model, NetworkFilter):
        return _built_in()(table_features(block))
    classifier = classifier_of(model)
    columns = classifier.features(block.batch, block.spans)
    if isinstance(model, RegressionFilter):
        columns[0, np.diff(block.batch.links.first) == 0] = np.nan
        if not block.batch.words.knowledge.model:  # lex(s|t) is Model 1's product over the links.
            source, target = block.spans.lengths()
            weight = (np.log(block.scores[1] + 1e-300) / source).clip(min=np.log(MODEL_1_FLOOR))
            columns[1] = weight - np.log(target + 1)
        columns = np.where(np.isnan(columns), np.array(model.typical, np.float32)[:, None], columns)
    return classifier.predict(columns)


def _key_of_verdict(one: Judgement) -> tuple[str, str, bool]:
    source, target = (with_plain_gaps(s).replace(GAP, GAP_MARK) for s in (one.source, one.target))
    is_swapped = has_swapped_gaps(one.source) != has_swapped_gaps(one.target)
    return spelling(source), spelling(target), is_swapped


def _key_of_line(line: TableLine) -> tuple[str, str, bool]:
    words = line.source.split(" ")
    places = [j for i, j in line.links if words[i] == GAP_MARK]
    return spelling(line.source), spelling(line.target), places != sorted(places)


@cache
def _built_in() -> Predictor:
    return Predictor.shipped("phrasemill_filter.moses_tables", "network.json", TABLE_FEATURES)
