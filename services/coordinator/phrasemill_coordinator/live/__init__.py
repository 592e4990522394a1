"""The state that a service keeps in memory, in step with its database."""
