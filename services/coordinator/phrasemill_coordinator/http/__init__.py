"""The HTTP API and its access control."""
