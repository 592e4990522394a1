"""Readers and writers for every file format that phrasemill supports."""
