"""The files in which a store keeps each batch: how they are written, and how they are read."""
