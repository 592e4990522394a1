"""Checks a workspace's data, backs it up, and rebuilds it."""
