"""The processes that a command starts for itself: a Redis server and the workers."""
