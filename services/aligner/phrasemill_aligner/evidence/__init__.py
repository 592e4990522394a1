"""The evidence for a link that needs no counts: dictionaries, a thesaurus and spelling."""
