"""Readers for input that is still arriving: pipes and growing files."""
