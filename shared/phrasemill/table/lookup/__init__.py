"""Phrase look-ups, which load neither Numba nor Arrow so that the command starts quickly."""
