"""The filter, which scores each candidate phrase pair for being a translation."""
