"""The requests and replies that pass between a caller and a workspace, and the HTTP client."""
