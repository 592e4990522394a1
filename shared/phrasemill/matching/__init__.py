"""The comparison of a new sentence with stored ones, and with a list of terms."""
