"""The extractor, which finds candidate phrase pairs in word-aligned sentence pairs."""
