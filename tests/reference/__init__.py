"""Tests of quality on the reference corpora and gold sets."""
