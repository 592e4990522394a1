"""Readers for parse trees, as treebanks and parsers write them."""
