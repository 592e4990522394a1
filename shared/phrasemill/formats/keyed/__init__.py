"""Readers for files that have one language each, and whose messages are paired by their keys."""
