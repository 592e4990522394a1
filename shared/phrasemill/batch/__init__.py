"""The data that the stages exchange about a batch: its text, links, spans and rules."""
