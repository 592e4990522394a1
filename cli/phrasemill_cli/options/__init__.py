"""The flags, variables and settings file, and the objects that commands make of them."""
