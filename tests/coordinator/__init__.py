"""Tests of the coordinator and its workspaces."""
