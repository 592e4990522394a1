"""Care of a workspace's data: checking it, copying it, and making it afresh."""
