"""Phrase pairs that are nodes of a parse tree."""
