"""What people look through in a live service: sentences, alignments and lists to review."""
