"""Text in; tokens, word links and word counts out."""
