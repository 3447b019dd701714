"""Runs in worker processes on this machine.

`multiprocessing` would import the main script again, which under Streamlit is the dashboard, and
its pools can neither abandon one task nor outlive a killed worker.
"""

import atexit
import itertools
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from h2ma._util.errors import H2MAError
from h2ma._util.locations import PACKAGE
from h2ma._util.parameters import Parameter
from h2ma.experiments.run_spec import RunSpec
from h2ma.limits import limits, quotas
from h2ma.running import memory
from h2ma.running.executor import Reply, WorkerLost
from h2ma.running.worker import HEAD, PROGRESS, RECORD, is_long

WORKERS = Parameter("workers", None, "Workers", "Worker processes.", kind=int, low=1, high=1024)
_MOST_WORKERS = 16
_IDLE_SECONDS = 300
_WATCH_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
# The worker must import this very copy of the package, installed or not.
_STARTUP = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from h2ma.running.worker import serve; serve()"
)


def default_workers() -> int:
    """One a core. Those after the first may take half of the spare memory."""
    if given := os.environ.get("H2MA_WORKERS"):
        return WORKERS.whole(given)
    that_fit = 1 + limits.spare_megabytes() // 2 // limits.WORKER_MB
    return min(quotas.cores(), that_fit, _MOST_WORKERS)


class _Worker:
    """One worker process.

    Attributes:
    runs: where to send the replies, by the number of the request, oldest first.
    ending: the reply to its unfinished runs, once it is being stopped or has died.
    """

    def __init__(self) -> None:
        path = [os.path.abspath(entry) for entry in sys.path] + [str(PACKAGE.parent)]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _STARTUP, json.dumps(path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.stderr else subprocess.DEVNULL,  # ours may be closed
            env=os.environ | _ONE_THREAD,
            # Out of the terminal's reach, so that Ctrl-C is the parent's alone to handle.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.runs: dict[int, Callable[[Reply], None]] = {}
        self.ending: Exception | None = None
        self.last_used = time.monotonic()
        self.has_finished_a_run = False

    def ask(self, number: int, spec: RunSpec) -> None:
        assert self.process.stdin
        with suppress(OSError, ValueError):  # `replies` notices a dead worker
            self.process.stdin.write(json.dumps([number, spec.to_json()]).encode() + b"\n")
            self.process.stdin.flush()

    def replies(self) -> Iterator[tuple[int, Reply]]:
        """Until the process ends."""
        assert self.process.stdout
        read = self.process.stdout.read
        while len(head := read(HEAD.size)) == HEAD.size:
            kind, number, length = HEAD.unpack(head)
            if len(body := read(length)) < length:
                return
            if kind == PROGRESS:
                yield number, float(body)
            else:
                yield number, body if kind == RECORD else H2MAError(body.decode())

    def kill(self, reason: Exception | None = None) -> None:
        self.ending = self.ending or reason or WorkerLost()
        self.process.kill()

    def clean_up(self) -> None:
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError, ValueError):
                pipe.close()


class LocalExecutor:
    """Starts up to `slots` workers as they are needed, and stops those that have been idle.

    A run beyond `slots` joins a busy worker, whose long run pauses for it.
    """

    def __init__(self, workers: int | None = None, idle_seconds: float = _IDLE_SECONDS) -> None:
        self.slots = workers or default_workers()
        self._idle_seconds = idle_seconds
        self._workers: list[_Worker] = []
        self._numbers = itertools.count()
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()
        atexit.register(self.close)

    @property
    def process_ids(self) -> list[int]:
        return [worker.process.pid for worker in self._living()]

    def hold_up(self) -> None:
        """There is none, since workers start on demand."""

    def start(self, spec: RunSpec, on_reply: Callable[[Reply], None]) -> Callable[[], None]:
        with self._lock:
            if self._closed.is_set():
                raise H2MAError("The workers have been shut down.")
            worker, number = self._least_busy(), next(self._numbers)
            worker.runs[number] = on_reply
            worker.ask(number, spec)

        def abandon() -> None:
            with self._lock:  # a short run that shares its worker is left to finish
                if number in worker.runs and (is_long(spec) or len(worker.runs) == 1):
                    worker.kill()

        return abandon

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            workers = list(self._workers)
        for worker in workers:
            worker.kill()
            worker.process.wait()
        atexit.unregister(self.close)

    def _living(self) -> list[_Worker]:
        return [worker for worker in list(self._workers) if not worker.ending]

    def _least_busy(self) -> _Worker:
        living = self._living()
        if len(living) < self.slots and all(worker.runs for worker in living):
            self._workers.append(new := _Worker())
            threading.Thread(target=self._listen, args=[new], daemon=True).start()
            return new
        return min(living, key=lambda worker: len(worker.runs))

    def _listen(self, worker: _Worker) -> None:
        for number, reply in worker.replies():
            with self._lock:
                on_reply = worker.runs[number]
                if not isinstance(reply, float):
                    del worker.runs[number]
                    worker.has_finished_a_run = True
                worker.last_used = time.monotonic()
            on_reply(reply)
        with self._lock:
            worker.kill()
        worker.clean_up()
        with self._lock:
            self._workers.remove(worker)
        for on_reply in worker.runs.values():
            on_reply(worker.ending or WorkerLost())

    def _watch(self) -> None:
        """Stop the workers that are no longer needed, and one that would exhaust the memory."""
        while not self._closed.wait(_WATCH_SECONDS):
            busy = any(worker.runs for worker in self._living())
            too_large = memory.process_to_stop(self.process_ids) if busy else None
            with self._lock:
                for worker in self._living():
                    idle = 0.0 if worker.runs else time.monotonic() - worker.last_used
                    if worker.process.pid == too_large:
                        # Earlier runs and compiling leave a worker larger than a new one.
                        worker.kill(
                            WorkerLost() if worker.has_finished_a_run else memory.shortage()
                        )
                    elif idle > self._idle_seconds:
                        worker.kill()
