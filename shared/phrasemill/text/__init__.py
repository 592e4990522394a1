"""Tokenization and normalization of sentences, and the hashes of their words and phrases."""
