"""The glossary: a corpus's terms and their translations, chosen from the table's entries."""
