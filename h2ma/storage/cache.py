"""The disk cache: one file a run, least recently used out first."""

import os
import re
import threading
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from h2ma._util.files import PARTIAL_SUFFIX, write_atomically
from h2ma.experiments.record import Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.limits import limits
from h2ma.storage import record_file

_ENTRY = re.compile(r"[0-9a-f]{64}\.npz")
_ABANDONED_AFTER_SECONDS = 3600


class DiskCache:
    """Never raises for a disk fault: `warning` says what went wrong with the latest write."""

    def __init__(self) -> None:
        chosen = os.environ.get("H2MA_CACHE_DIR") or platformdirs.user_cache_dir("h2ma")
        self.folder = Path(chosen).expanduser() / "runs"
        self.warning: str | None = None
        self._lock = threading.Lock()
        self._size: int | None = None

    def path(self, spec: RunSpec) -> Path:
        return self.folder / f"{spec.key}.npz"

    def load(self, spec: RunSpec) -> Record | None:
        path = self.path(spec)
        try:
            stored_spec, record = record_file.decode(path.read_bytes())
        except (OSError, record_file.DamagedRecord):
            return None
        with suppress(OSError):
            path.touch()
        return record if stored_spec == spec and record.revision == spec.revision else None

    def save(self, spec: RunSpec, record: Record) -> None:
        content = record_file.encode(spec, record)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path(spec), content)
        except OSError as error:
            self.warning = (
                f"The cache folder cannot be written ({error.strerror}), so new results will not "
                "be kept. Free some space, or point H2MA_CACHE_DIR at another folder."
            )
            return
        self.warning = None
        with self._lock:
            cap = limits.CACHE.value * limits.MEGABYTE
            self._size = self.usage()[1] if self._size is None else self._size + len(content)
            if self._size > cap:
                self._size = self._shrink_to(int(0.9 * cap))

    def usage(self) -> tuple[int, int]:
        """The number of entries, and their bytes."""
        entries = self._entries()
        return len(entries), sum(size for _, size, _ in entries)

    def clear(self) -> None:
        with self._lock:
            self._size = self._shrink_to(-1)

    def _entries(self) -> list[tuple[float, int, Path]]:
        entries = []
        with suppress(OSError):
            for path in self.folder.iterdir():
                with suppress(OSError):  # another process may be evicting too
                    status = path.stat()
                    abandoned = (
                        path.suffix == PARTIAL_SUFFIX
                        and _ENTRY.search(path.name)
                        and time.time() - status.st_mtime > _ABANDONED_AFTER_SECONDS
                    )
                    if abandoned or _ENTRY.fullmatch(path.name):
                        entries.append((status.st_mtime, status.st_size, path))
        return entries

    def _shrink_to(self, target: int) -> int:
        entries = sorted(self._entries())
        total = sum(size for _, size, _ in entries)
        for _, size, path in entries:
            if total <= target:
                break
            with suppress(OSError):
                path.unlink()
                total -= size
        return total
