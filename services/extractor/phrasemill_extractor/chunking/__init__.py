"""Bilingual chunking, after Wang, Huang, Zhou and Huang (2002)."""
