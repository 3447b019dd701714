"""Runs on a Dask cluster. Workers need h2ma installed, and no shared folder."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from h2ma._util.errors import H2MAError, InputError
from h2ma._util.wording import quoted
from h2ma.experiments.run_spec import RunSpec
from h2ma.running.executor import Reply, WorkerLost
from h2ma.running.worker import answer

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 5


class DaskExecutor:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise H2MAError(
                "--scheduler needs Dask: install h2ma with its 'dask' extra, "
                "or run 'pip install distributed'."
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks
        self._killed = distributed.KilledWorker
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except Exception as error:  # each transport has its own
            raise InputError(f"No Dask scheduler answers at {quoted(address)}: {error}") from None
        self._address = address
        self._threads, self._counted_at = self._count_threads(), time.monotonic()

    @property
    def slots(self) -> int:
        """Twice the cluster's threads, to hide the round trip; the cluster may grow meanwhile."""
        return max(2 * self._recent_threads(), 2)

    def hold_up(self) -> str | None:
        with suppress(OSError):  # a lost scheduler fails the runs, which say so
            if not self._recent_threads():
                return (
                    f"The Dask scheduler at {self._address} has no worker. The runs wait for one. "
                    "Start one with 'dask worker', or press Ctrl-C."
                )
        return None

    def _recent_threads(self) -> int:
        if time.monotonic() - self._counted_at >= _RECOUNT_SECONDS:
            self._threads, self._counted_at = self._count_threads(), time.monotonic()
        return self._threads

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())

    def start(self, spec: RunSpec, on_reply: Callable[[Reply], None]) -> Callable[[], None]:
        def deliver(future: Any) -> None:
            reply: Reply
            try:
                reply = future.result()
            except self._killed:
                reply = WorkerLost()
            except H2MAError as error:
                reply = error
            except BaseException as error:  # a cancelled future raises outside `Exception`
                reply = H2MAError(f"The cluster failed a run with {error!r}.")
            on_reply(reply)

        future = self._client.submit(answer, json.dumps(spec.to_json()), pure=False)
        future.add_done_callback(deliver)
        return future.cancel

    def close(self) -> None:
        self._client.close()
