"""The two policies of the dispatch loop: which tasks are sent when, and how they are ended."""
