"""The filling of an XLIFF or PO file's empty targets, which leaves its other bytes alone."""
