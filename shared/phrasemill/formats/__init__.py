"""The files that phrasemill reads and writes."""
