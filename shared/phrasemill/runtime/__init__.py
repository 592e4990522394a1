"""The queue runtime: the broker, the workers and their leases. It reads no message's content."""
