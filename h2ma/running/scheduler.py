"""Shares an executor fairly among jobs, and computes each distinct run once."""

import queue
import threading
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial

from h2ma._util.errors import H2MAError
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.record import Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.running.estimates import BRIEF_SECONDS, run_seconds
from h2ma.running.executor import Executor, Reply, WorkerLost
from h2ma.running.job import Job
from h2ma.running.worker import is_long
from h2ma.storage import record_file
from h2ma.storage.store import Store

_ATTEMPTS = 3


class Scheduler:
    """One thread owns all the state; the public methods post messages to it.

    The next slot goes to the job that has had the least time. While long runs hold every slot, a
    job with nothing in flight may start a short run in one of `spare_slots`.
    """

    def __init__(self, executor: Executor, store: Store, spare_slots: int = 0) -> None:
        self.executor, self.store, self._spare_slots = executor, store, spare_slots
        self._slots = executor.slots
        self._jobs: dict[Job, float] = {}  # with the seconds of work started for each
        self._in_flight: dict[RunSpec, tuple[object, Callable[[], None]]] = {}
        self._seed_matters: set[RunSpec] = set()
        self._losses: Counter[RunSpec] = Counter()
        self._messages: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def submit(
        self,
        specs: Iterable[RunSpec],
        complete: bool = False,
        fresh: bool = False,
        automatic: bool = False,
    ) -> Job:
        """`complete` recomputes stored runs that lack fronts; `fresh` bypasses the store."""
        wanted = list(dict.fromkeys(specs))
        stored = {} if fresh else self.store.find(wanted, complete)
        job = Job(wanted, stored, fresh, self._slots, automatic)
        self._messages.put(partial(self._accept, job, complete))
        return job

    def cancel(self, job: Job) -> None:
        job.cancelled = True
        self._messages.put(lambda: None)

    def close(self) -> None:
        self._messages.put(None)
        self._thread.join()
        self.executor.close()

    def _serve(self) -> None:
        while (message := self._messages.get()) is not None:
            try:
                message()
                self._retire()
                self._dispatch()
            except Exception as error:  # fail the jobs, since a dead thread would hang them
                for job in self._jobs:
                    job.settle(job.waiting, f"The runs could not go on: {error}")
                self._retire()

    def _accept(self, job: Job, complete: bool) -> None:
        self._jobs[job] = min(self._jobs.values(), default=0.0)
        if not job.fresh:
            # A run may have finished for another job since `submit` looked.
            for spec, record in self.store.find(job.waiting, complete).items():
                job.settle([spec], record)

    def _retire(self) -> None:
        over = [job for job in self._jobs if job.cancelled or job.settled or job.overdue]
        for job in over:
            del self._jobs[job]
        if over:
            for spec in [s for s in self._in_flight if not any(j.wants(s) for j in self._jobs)]:
                if not (_is_brief(spec) and all(job.automatic or job.settled for job in over)):
                    self._in_flight.pop(spec)[1]()
        if not self._jobs:
            self._seed_matters.clear()
            self._losses.clear()
        for job in over:
            job.finished.set()

    def _dispatch(self) -> None:
        while self._jobs and self._start_one():
            pass

    def _start_one(self) -> bool:
        self._slots = self.executor.slots
        busy = len(self._in_flight)
        slot_is_free = busy < self._slots
        all_held_long = sum(map(is_long, self._in_flight)) >= self._slots
        if not slot_is_free and not (all_held_long and busy < self._slots + self._spare_slots):
            return False
        for job in sorted(self._jobs, key=lambda job: (self._share(job), self._jobs[job])):
            spec = self._next_run(job) if slot_is_free or not self._share(job) else None
            if spec and (slot_is_free or not is_long(spec)):
                ticket = object()
                on_reply = partial(self._post_reply, spec, ticket)
                self._in_flight[spec] = ticket, self.executor.start(spec, on_reply)
                self._jobs[job] += run_seconds(spec)
                return True
        return False

    def _share(self, job: Job) -> int:
        return sum(map(job.wants, self._in_flight))

    def _next_run(self, job: Job) -> RunSpec | None:
        # Other seeds wait for the first, which may show that the seed makes no difference.
        on_trial = {
            spec.any_seed
            for spec in self._in_flight
            if not ALGORITHMS[spec.algorithm].always_random
        } - self._seed_matters
        startable = (s for s in job.waiting if s not in self._in_flight)
        return next((spec for spec in startable if spec.any_seed not in on_trial), None)

    def _post_reply(self, spec: RunSpec, ticket: object, reply: Reply) -> None:
        self._messages.put(partial(self._receive, spec, ticket, reply))

    def _receive(self, spec: RunSpec, ticket: object, reply: Reply) -> None:
        if self._in_flight.get(spec, (None,))[0] is not ticket:
            return  # abandoned
        if isinstance(reply, float):
            for job in self._jobs:
                job.advance(spec, reply)
            return
        del self._in_flight[spec]
        if isinstance(reply, WorkerLost):
            self._losses[spec] += 1
            if self._losses[spec] < _ATTEMPTS + self._slots:  # idle workers may be dead too
                return
            reply = H2MAError(f"Workers keep dying on {spec.title}; memory may be short.")
        self._deliver(spec, _outcome(spec, reply))

    def _deliver(self, spec: RunSpec, outcome: Record | str) -> None:
        """A deterministic run, or a failure, stands for all seeds."""
        if isinstance(outcome, str) or not outcome.stochastic:
            family = spec.any_seed
            served = {job: [s for s in job.waiting if s[:-1] == family[:-1]] for job in self._jobs}
        else:
            self._seed_matters.add(spec.any_seed)
            served = {job: [spec] for job in self._jobs if job.wants(spec)}
        if isinstance(outcome, Record) and any(s and not job.fresh for job, s in served.items()):
            self.store.add(spec, outcome)
        for job, specs in served.items():
            if specs:
                job.settle(specs, outcome)


def _is_brief(spec: RunSpec) -> bool:
    return run_seconds(spec) <= BRIEF_SECONDS


def _outcome(spec: RunSpec, reply: bytes | Exception) -> Record | str:
    if isinstance(reply, Exception):
        return str(reply)
    record = record_file.decode(reply)[1]
    if record.revision != spec.revision:
        return "The workers run another revision of h2ma; install the same one on all machines."
    return record
