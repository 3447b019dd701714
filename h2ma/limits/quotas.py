"""How many cores and how much memory this process may use, which in a container is not all."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil


def cores() -> int:
    """Within the CPU affinity and a container's quota."""
    from joblib import cpu_count  # slow to import, and most commands never ask

    return int(cpu_count())


@cache
def memory_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or the lowest limit of our control group and those above it."""
    allowed = [psutil.virtual_memory().total]
    for file in _limit_files(root):
        with suppress(OSError, ValueError):  # no such group here, or "max"
            allowed.append(int(file.read_text()))
    return min(allowed)


def _limit_files(root: Path) -> list[Path]:
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    # By controller: version 2 has no name, and version 1 has a folder for each.
    layouts = {"": ("", "memory.max"), "memory": ("memory", "memory.limit_in_bytes")}
    files = []
    for membership in memberships:
        _, controller, path = membership.split(":", 2)
        if controller in layouts:
            folder, name = layouts[controller]
            group = Path(path.lstrip("/"))
            files += [root / "sys/fs/cgroup" / folder / g / name for g in (group, *group.parents)]
    return files
