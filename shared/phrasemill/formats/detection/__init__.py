"""Detection of the files behind a user's names, and of their formats and languages."""
