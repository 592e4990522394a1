"""Filtering of a Moses phrase or rule table that another tool has made."""
