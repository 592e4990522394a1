"""The writer of each export format. `phrasemill.api.export_formats` declares them."""
