"""The tables for a decoder: their phrase pairs, their pruning and their lines."""
