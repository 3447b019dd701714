"""A lock on an open file, which the operating system drops however the process ends."""

import os
import sys
from io import FileIO
from weakref import WeakSet

if sys.platform == "win32":
    import msvcrt

    _LOCKED_BYTE = 2**31 - 2  # far past the end, since nobody else can read a locked byte

    def _lock(file: FileIO) -> None:
        file.seek(_LOCKED_BYTE)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    _locked: WeakSet[FileIO] = WeakSet()

    def _lock(file: FileIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        _locked.add(file)

    def _close_inherited() -> None:
        """A forked worker shares the lock, and would keep it after its parent was killed."""
        for file in _locked:
            file.close()

    os.register_at_fork(after_in_child=_close_inherited)


def claim(file: FileIO) -> bool:
    """Lock the file until it is closed. False if another open file has the lock."""
    try:
        _lock(file)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # some network file systems have no locks; `Appender` still notices another writer
    return True
