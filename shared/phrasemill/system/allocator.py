"""Tuning of the C library's allocator for work on batches."""

import ctypes
import platform

from phrasemill.system.memory import budget_share

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From malloc.h.


def keep_freed_memory() -> None:
    """Make glibc keep freed memory for reuse, as far as the budget allows.

    A job allocates and frees arrays of many megabytes. Left to itself, glibc hands each back to the
    system, and a fifth of a worker's time goes to faulting the same pages in again.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, budget_share(0.008, 32 << 20))
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, budget_share(0.03, 256 << 20))


def release_freed_memory() -> None:
    """Make glibc hand back what has been freed, after work that will not be done again."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
