"""The kinds of worker, in the order in which a batch meets them."""

from enum import StrEnum


class Stage(StrEnum):
    ALIGNER = "aligner"
    EXTRACTOR = "extractor"
    FILTER = "filter"
