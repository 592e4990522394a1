"""Readers for the catalogs of gettext, as text and compiled."""
