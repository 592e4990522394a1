"""Parallel text in, a scored phrase table out."""
