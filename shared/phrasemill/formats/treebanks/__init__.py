"""Parse trees as treebanks and parsers write them."""
