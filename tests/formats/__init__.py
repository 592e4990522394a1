"""Tests of the readers and writers of file formats."""
