"""The interface between the scheduler and whatever does the computing."""

from collections.abc import Callable
from typing import Protocol

from h2ma.experiments.run_spec import RunSpec

# A run's encoded record, or why there is none. Before either may come shares of its budget spent.
Reply = bytes | Exception | float


class WorkerLost(Exception):
    """The process went away, so the run is worth another try."""


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many runs to keep in flight."""

    def hold_up(self) -> str | None:
        """Why no run can go on at present, if that is so."""

    def start(self, spec: RunSpec, on_reply: Callable[[Reply], None]) -> Callable[[], None]:
        """Begin a run, and return a function that abandons it. Any thread may call `on_reply`."""

    def close(self) -> None: ...
