"""The queue runtime: messages, their route through Redis, and the worker that takes them."""
