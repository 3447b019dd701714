"""Make a worker give way to the server and the browser, since pages come before runs."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

_AUTOGROUP = Path("/proc/self/autogroup")
_NICENESS = 10
_RETRY_SECONDS = 0.1  # Linux lets one session on the machine change its niceness in this time


def lower() -> None:
    """For a process that leads a session of its own."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with suppress(OSError):  # if Linux runs out of memory, it should end us and not the server
        Path("/proc/self/oom_score_adj").write_text("1000")
    if _AUTOGROUP.exists():
        threading.Thread(target=_lower_the_session, daemon=True).start()


def _lower_the_session() -> None:
    """Linux may share the cores among sessions first, and then a process's niceness means nothing
    to those in other sessions. See "The autogroup feature" in sched(7)."""
    with suppress(OSError):
        while True:
            try:
                _AUTOGROUP.write_text(str(_NICENESS))
                return
            except BlockingIOError:
                time.sleep(_RETRY_SECONDS)
