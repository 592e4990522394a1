"""Gathers occurrences with all that the filter saw of them, to train it or to explain it."""
