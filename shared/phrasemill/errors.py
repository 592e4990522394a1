"""Failures that a user can mend. Each message names the place and the remedy."""


class PhrasemillError(Exception):
    """Something went wrong that is not a fault in phrasemill. Commands exit with 1."""


class UsageError(PhrasemillError):
    """The request itself is wrong, whatever the data. Commands exit with 2."""


class UnreachableError(PhrasemillError):
    """A coordinator did not begin to answer, so asking again is safe."""
