"""What a caller and a workspace say to each other, and the client that says it over HTTP."""
