"""Readers for TMX, XLIFF, PO and TBX, whose translation units declare their languages."""
