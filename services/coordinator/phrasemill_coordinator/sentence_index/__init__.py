"""The full-text index of the sentence pairs, which gives fuzzy matches and the concordance."""
