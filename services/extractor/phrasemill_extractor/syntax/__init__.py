"""Extraction of the phrase pairs that are nodes of a parse tree."""
