"""Candidates in; the probability that each is a translation out."""
