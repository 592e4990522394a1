"""The flags, the variables and the settings file, and the objects that are built from them."""
