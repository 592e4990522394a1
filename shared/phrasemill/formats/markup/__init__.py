"""The removal of what is not words from a segment: inline codes, HTML, ICU and accelerators."""
