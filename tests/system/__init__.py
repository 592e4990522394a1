"""Tests that start real commands, services and workers."""
