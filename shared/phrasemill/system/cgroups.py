"""The limits that Linux's control groups put on this process, under either version of them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIP, ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def cgroup_folders(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's group and of all above it, since each may have a limit.

    In a container, the group itself may be mounted as the root, so some of them may not exist.
    """
    with suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                relative = Path(group.lstrip("/"))
                yield from (ROOT / controllers / path for path in (relative, *relative.parents))


def cgroup_values(controller: str, *names: str) -> Iterator[str]:
    """Yield the content of each file with one of these names, in any of the `cgroup_folders`."""
    for folder in cgroup_folders(controller):
        yield from filter(None, (read_value(folder / name) for name in names))


def read_value(file: Path) -> str:
    """Return a file's content, or "" if it cannot be read."""
    try:
        return file.read_text().strip()
    except OSError:
        return ""
