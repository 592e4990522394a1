"""Tests of the commands, their flags and their output."""
