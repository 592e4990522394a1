"""The writers of the export formats that are made from a snapshot."""
