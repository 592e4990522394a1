"""What speaks for a link before any counts do: dictionaries, a thesaurus, and spelling."""
