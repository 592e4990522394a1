"""Translators' files, whose units say which languages they are in: TMX, XLIFF, PO and TBX."""
