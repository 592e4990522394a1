"""Evaluation of word links and phrase pairs against gold word links."""
