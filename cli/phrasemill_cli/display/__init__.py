"""The text that commands print: messages, progress, reports and help."""
