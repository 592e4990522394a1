"""The choice of a tagger's features, which the flags need without loading NumPy."""

from enum import StrEnum


class TaggerFeatures(StrEnum):
    """The sets of features that a segmenter or a tagger of names can be trained with."""

    DEFAULT = "default"
    PAPER = "paper"
