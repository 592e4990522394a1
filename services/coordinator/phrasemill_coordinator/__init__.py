"""Owns the workspace, schedules the workers and answers questions about the table."""
