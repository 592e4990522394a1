"""The miner, which finds sentence pairs in translated documents and in comparable text."""
