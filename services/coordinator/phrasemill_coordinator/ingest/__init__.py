"""Takes pairs in: from files, posts, uploads and the Redis list."""
