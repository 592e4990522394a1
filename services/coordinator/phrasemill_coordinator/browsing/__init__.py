"""The views of a live service that people browse: sentences, alignments and lists to review."""
