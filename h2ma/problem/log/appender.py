"""Appending to a file so that neither a kill nor a power cut loses much."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

from h2ma._util.errors import H2MAError, InputError
from h2ma._util.files import check_writable
from h2ma.problem.log.lock import claim

_LONGEST_DELAY = 1.0  # seconds from a write to its sync
_SLOW_EVALUATION = 0.01  # seconds
_CHEAP = 0.1  # the share of an evaluation's time that a sync may take


class Appender:
    """The only writer of a file, which it makes if there is none.

    Every write reaches the operating system at once. It is synced at once too if that is cheap
    beside the time since the last write, and otherwise by a timer: the next evaluation may take
    hours.

    Attributes:
        content: what the file held when opened.
    """

    def __init__(self, path: Path) -> None:
        check_writable(path)
        self._path, self._is_new = path, not path.exists()
        if not (self._is_new or path.is_file()):
            raise InputError(f"Cannot write {path}: it is not a regular file.")
        try:
            self._file = FileIO(path, "a+")
            if not claim(self._file):
                self._file.close()
                raise InputError(
                    f"{path} is in use by another run. Wait for that run to end, or give each "
                    "run a log of its own."
                )
            self._file.seek(0)
            self.content = self._file.readall()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        if self._is_new:
            _sync_folder(path.parent)
        self._size = len(self.content)
        self._written_at, self._sync_seconds = time.monotonic(), 0.0
        self._syncing = threading.Lock()
        self._timer: threading.Timer | None = None  # while a write waits for its sync
        self._timer_error: OSError | None = None

    def append(self, content: bytes) -> None:
        with self._writing():
            self._refuse_outside_change()
            while content:
                written = self._file.write(content)
                content, self._size = content[written:], self._size + written
            waited = time.monotonic() - self._written_at
            if waited >= min(max(_SLOW_EVALUATION, self._sync_seconds / _CHEAP), _LONGEST_DELAY):
                self._sync()
            elif self._timer is None:
                self._timer = threading.Timer(_LONGEST_DELAY, self._sync_on_timer)
                self._timer.start()
        self._written_at = time.monotonic()

    def truncate(self, size: int) -> None:
        if size < self._size:
            with self._writing():
                self._refuse_outside_change()
                self._size = self._file.truncate(size)
                self._sync()

    def close(self) -> None:
        try:
            if self._timer or self._timer_error:
                with self._writing():
                    self._sync()
        finally:
            with self._syncing:
                self._stop_timer()
                self._file.close()
        if self._is_new and not self._size:
            with suppress(OSError):
                if not self._path.stat().st_size:
                    self._path.unlink()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._syncing:
                if self._timer_error:
                    raise self._timer_error
                yield
        except OSError as error:
            raise H2MAError(f"Cannot write {self._path}: {error.strerror}.") from None

    def _refuse_outside_change(self) -> None:
        """Rows that went to a deleted or replaced file would be lost in silence."""
        found, own = self._path.stat(), os.fstat(self._file.fileno())
        if own.st_size != self._size or not os.path.samestat(found, own):
            raise H2MAError(
                f"{self._path} was changed during the run. Give each run a log of its own."
            )

    def _sync_on_timer(self) -> None:
        with self._syncing:
            try:
                if self._timer:
                    self._sync()
            except OSError as error:
                self._timer_error = error

    def _sync(self) -> None:
        self._stop_timer()
        started = time.monotonic()
        _sync_file(self._file.fileno())
        self._sync_seconds = time.monotonic() - started

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None


def _sync_file(descriptor: int) -> None:
    if sys.platform == "darwin":  # whose fsync leaves the data in the drive's own cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_folder(folder: Path) -> None:
    """A new file's name is in its folder. Windows cannot open one, and has no need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
