"""Refuse beforehand what cannot fit in memory."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from dsgecli.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ASSUMED_BYTES = 16 * 2**30


def require_memory(numbers: float, what: str, remedy: str) -> None:
    """`numbers` counts the 8-byte values that `what` holds at once."""
    needed = 8 * numbers
    if needed > 2**28 and needed > (available := _available_bytes()):
        message = f"{what} would need about {needed / 1e9:,.1f} GB of memory, and there are {available / 1e9:.1f} GB"
        raise InputError("too-large", message, help=remedy)


def keep_freed_memory() -> None:
    """For a loop that makes and frees megabytes at each turn, which glibc would return to the system each time.

    It keeps twice the size of the largest block that it has seen freed, up to 32 MB. This one is never touched.
    """
    import numpy as np

    np.empty(30 * 2**20, dtype=np.uint8)


def _available_bytes() -> int:
    limits = [_installed_bytes()]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_bytes()))
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=_ASSUMED_BYTES)


def _installed_bytes() -> int:
    """Zero or less if the system does not say."""
    if sys.platform == "win32":
        import ctypes

        # A MEMORYSTATUSEX begins with its own size, and its second word is the physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (ValueError, OSError):
        return 0
