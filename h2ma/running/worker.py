"""A worker process: reads numbered run specs as JSON lines, and writes length-prefixed replies."""

import importlib
import json
import os
import queue
import struct
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from h2ma._util.errors import H2MAError
from h2ma.experiments.compute import compute
from h2ma.experiments.run_spec import RunSpec
from h2ma.running import memory, priority
from h2ma.running.estimates import BRIEF_SECONDS, run_seconds
from h2ma.storage import record_file

RECORD, ERROR, PROGRESS = b"R", b"E", b"P"
HEAD = struct.Struct("!cQQ")  # the kind of reply, the request's number, and the body's length
_LOADED_LATE = ("numba", "scipy.linalg", "scipy.optimize", "pygmo")
_LONG_SECONDS = 2.0
_TURN_SECONDS = 1.0
_NEXT_REQUEST_SECONDS = 0.15  # time for the scheduler to answer a record with another request


def is_long(spec: RunSpec) -> bool:
    """A long run pauses for short ones, so that it locks nobody out of its worker."""
    return run_seconds(spec) > _LONG_SECONDS


def answer(request: str, on_progress: Callable[[float], None] | None = None) -> bytes:
    return _encoded_record(RunSpec.from_json(json.loads(request)), on_progress)


def _encoded_record(spec: RunSpec, on_progress: Callable[[float], None] | None) -> bytes:
    record = compute(spec, on_progress if run_seconds(spec) > BRIEF_SECONDS else None)
    return record_file.encode(spec, record)


class _Service:
    def __init__(self, replies: BinaryIO) -> None:
        self.requests: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._replies = replies
        self._next_pause = 0.0

    def listen(self) -> None:
        for line in sys.stdin:
            self.requests.put(line)
        os._exit(0)  # the pipe closes however the parent ends, so no worker outlives it

    def carry_out(self, request: str) -> None:
        number, fields = json.loads(request)
        send = partial(self._send, number)

        def on_progress(share: float) -> None:
            send(PROGRESS, b"%f" % share)
            if is_long(spec):
                self._pause_for_short_runs()

        try:
            spec = RunSpec.from_json(fields)
            send(RECORD, _encoded_record(spec, on_progress))
        except H2MAError as error:
            send(ERROR, str(error).encode())
        except Exception as error:
            send(ERROR, f"A run failed with {error!r}.".encode())

    def _pause_for_short_runs(self) -> None:
        """They get a turn, and then the long run gets as much time as they took."""
        started = time.monotonic()
        if self.requests.empty() or started < self._next_pause:
            return
        with suppress(queue.Empty):
            while time.monotonic() < started + _TURN_SECONDS:
                self.carry_out(self.requests.get(timeout=_NEXT_REQUEST_SECONDS))
        self._next_pause = time.monotonic() + min(time.monotonic() - started, _LONG_SECONDS)

    def _send(self, number: int, kind: bytes, body: bytes) -> None:
        try:
            self._replies.write(HEAD.pack(kind, number, len(body)) + body)
            self._replies.flush()
        except OSError:
            os._exit(0)


def serve() -> None:
    service = _Service(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's prints must not reach the pipe
    priority.lower()
    # On Windows, loading a compiled library can hang while another thread reads a piped stdin.
    for library in _LOADED_LATE:
        with suppress(ImportError):
            importlib.import_module(library)
    threading.Thread(target=service.listen, daemon=True).start()
    while True:
        request, started = service.requests.get(), time.monotonic()
        service.carry_out(request)
        if time.monotonic() - started > _LONG_SECONDS:  # a large run, or one that had to compile
            memory.give_back()
