"""The server's background jobs, which outlive clicks, page changes and reloads."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import streamlit as st

from h2ma.algorithms.registry import PAPER_ALGORITHMS
from h2ma.dashboard.sessions import Session, this_session
from h2ma.dashboard.sizes import record_bytes
from h2ma.experiments.run_spec import RunSpec
from h2ma.limits import limits
from h2ma.running import memory, warming
from h2ma.running.job import Job
from h2ma.running.local import LocalExecutor
from h2ma.running.scheduler import Scheduler
from h2ma.storage.store import Store

_SPARE_SLOTS = 2
_FINISHED_KEPT = 8
_WARM_UP_DELAY_SECONDS = 3  # until the first page is on the screen


@dataclass(eq=False)
class SharedJob:
    """`watchers` are the sessions that follow it. It stops when the last live one cancels.

    A job that was `stopped_by_hand` does not start again by itself, even after a reload.
    """

    key: Hashable
    job: Job
    title: str
    watchers: set[Session] = field(default_factory=set)
    stopped_by_hand: bool = False

    @property
    def active(self) -> bool:
        return not (self.job.cancelled or self.job.finished.is_set())

    @property
    def watched(self) -> bool:
        return any(watcher.connected for watcher in list(self.watchers))


@dataclass
class Watched:
    """One visitor's view of the jobs. `settled` has the keys that must not start by themselves."""

    following: set[SharedJob] = field(default_factory=set)
    cancelled: set[Hashable] = field(default_factory=set)
    settled: set[Hashable] = field(default_factory=set)
    on_page: set[SharedJob] = field(default_factory=set)


class Board:
    def __init__(self) -> None:
        memory.economise()
        self.executor = LocalExecutor()
        self.store = Store()
        self.scheduler = Scheduler(self.executor, self.store, _SPARE_SLOTS)
        self._jobs: dict[Hashable, SharedJob] = {}
        self._lock = threading.Lock()
        self._warming: Job | None = None
        self._timer: threading.Timer | None = None
        memory.give_back()  # from reading the shipped runs

    def find(self, key: Hashable) -> SharedJob | None:
        return self._jobs.get(key)

    def start(self, key: Hashable, title: str, specs: Sequence[RunSpec], **how: bool) -> SharedJob:
        """`how` is as for `Scheduler.submit`. A job that is asked for replaces an automatic one."""
        with self._lock:
            if self._warming:  # it must not hold up real work, which compiles what it needs
                self.scheduler.cancel(self._warming)
            shared = old = self._jobs.pop(key, None)
            if not (shared and shared.active) or (
                shared.job.automatic and not how.get("automatic")
            ):
                shared = SharedJob(key, self.scheduler.submit(specs, **how), title)
                if old and old.active:
                    self.scheduler.cancel(old.job)
            self._forget_finished()
            self._jobs[key] = shared
        follow(shared)
        watched().cancelled.discard(key)
        watched().settled.add(key)
        return shared

    def cancel(self, shared: SharedJob) -> None:
        watched().cancelled.add(shared.key)
        watched().settled.add(shared.key)
        self._leave(shared)
        shared.stopped_by_hand = shared.job.cancelled

    def drop_automatic(self) -> None:
        """Stop the visitor's automatic work that the page no longer shows."""
        mine = watched()
        for shared in mine.following - mine.on_page:
            if shared.job.automatic and shared.active:
                mine.settled.discard(shared.key)
                self._leave(shared)

    def unattended(self) -> list[SharedJob]:
        """Jobs whose visitors have reloaded or left. Anyone may see and cancel them."""
        with self._lock:
            asked_for = [s for s in self._jobs.values() if s.active and not s.job.automatic]
        return [shared for shared in asked_for if not shared.watched]

    def warm_up_soon(self) -> None:
        """Have workers ready by the time that the visitor changes a setting."""
        with self._lock:
            if not self.executor.process_ids and not (self._timer and self._timer.is_alive()):
                self._timer = threading.Timer(_WARM_UP_DELAY_SECONDS, self._warm_up)
                self._timer.daemon = True
                self._timer.start()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self.scheduler.close()

    def _leave(self, shared: SharedJob) -> None:
        shared.watchers.discard(this_session())
        watched().following.discard(shared)
        if not shared.watched:
            self.scheduler.cancel(shared.job)

    def _forget_finished(self) -> None:
        """The newest are kept, for their errors and for runs that the store could not keep."""
        finished = [shared for shared in reversed(self._jobs.values()) if not shared.active]
        room = limits.memory_cache_bytes()
        for age, shared in enumerate(finished):
            room -= record_bytes(shared.job.records.values())
            if age >= _FINISHED_KEPT or (age and room < 0):
                del self._jobs[shared.key]

    def _warm_up(self) -> None:
        with self._lock:
            if not self.executor.process_ids:
                specs = warming.run_specs(PAPER_ALGORITHMS)
                self._warming = self.scheduler.submit(specs, fresh=True, automatic=True)


@st.cache_resource(show_spinner=False, on_release=Board.close)
def board() -> Board:
    return Board()


def watched() -> Watched:
    return st.session_state.setdefault("watched", Watched())


def follow(shared: SharedJob) -> None:
    shared.watchers.add(this_session())
    watched().following.add(shared)
