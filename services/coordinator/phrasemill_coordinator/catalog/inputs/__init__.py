"""Records what users gave: corpora, their pairs and rejects, and the receipts of posts."""
