"""Tokenizing with what a user gives: a trained segmenter, lists of words, a tagger of names."""
