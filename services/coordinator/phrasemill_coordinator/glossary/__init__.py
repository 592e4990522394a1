"""From the table's entries to the terms of a corpus."""
