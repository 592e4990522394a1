"""Extraction of parallel sentences from two texts that are in no common order."""
