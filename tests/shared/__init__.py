"""Tests of the common library. Those of its file formats are in tests/formats."""
