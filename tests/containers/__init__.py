"""Tests of the Docker image and the compose file."""
