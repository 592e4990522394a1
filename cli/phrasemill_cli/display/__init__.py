"""The text that commands print: messages, progress and reports."""
