"""Get runs: what is stored at once, the first seeds by themselves, and the rest behind Run."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from h2ma._util.errors import InputError
from h2ma.content import captions
from h2ma.dashboard import controls, jobs, progress
from h2ma.dashboard.jobs import SharedJob
from h2ma.dashboard.state import visit
from h2ma.experiments.record import Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.study import Study
from h2ma.limits import limits
from h2ma.running import memory
from h2ma.running.estimates import expected_seconds

AUTOMATIC_SEEDS = 10
_FIRST_SEED_SECONDS = 0.6  # worth waiting for, since drawing the page twice costs as much


@dataclass
class Supply:
    """The runs that a view has, and what is being done about the others.

    Attributes:
    job: the one that is computing some of the missing runs, if any.
    faults: why some runs failed, or would.
    refusal: why the runs may not be computed at all.
    button: the key of its Run button.
    whole: a part of the runs is of no use.
    """

    found: dict[RunSpec, Record]
    missing: list[RunSpec]
    job: SharedJob | None = None
    cancelled: bool = False
    faults: tuple[str, ...] = ()
    refusal: str = ""
    button: str = "run"
    whole: bool = False

    @property
    def behind_run(self) -> list[RunSpec]:
        """The runs that wait for a click."""
        job = self.job.job if self.job else None
        possible = (spec for spec in self.missing if not spec.lacks_library)
        return [] if self.refusal else [s for s in possible if not (job and job.wants(s))]


def supply(
    key: Hashable,
    specs: Sequence[RunSpec],
    study: Study,
    complete: bool = False,
    button: str = "run",
    whole: bool = False,
) -> Supply:
    """`specs` are in order of their seeds."""
    board = jobs.board()
    found = _job_records(key)
    found |= board.store.find((spec for spec in specs if spec not in found), complete)
    missing = [spec for spec in specs if spec not in found]
    if not missing:
        return Supply(found, missing)
    if refusal := _refusal(study, missing):
        return Supply(found, missing, refusal=refusal)

    possible = [spec for spec in missing if not spec.lacks_library]
    start = partial(board.start, key, captions.study_title(study), complete=complete)
    if visit().run_requested == button:
        start(possible)
        visit().run_requested = ""
    elif _may_start_unasked(key):
        board.drop_automatic()  # so a visitor has one automatic job at most
        if first := first_seeds(possible, study.experiment.seed, 0 if whole else AUTOMATIC_SEEDS):
            _wait_for_a_seed(start(first, automatic=True), first[0].seed)

    job = _claim_job(key)  # before its records are read, so that none is missed if it ends now
    found |= _job_records(key)
    return Supply(
        found,
        [spec for spec in missing if spec not in found],
        job,
        cancelled=_was_cancelled(key),
        faults=_faults(key, missing),
        button=button,
        whole=whole,
    )


def _job_records(key: Hashable) -> dict[RunSpec, Record]:
    shared = jobs.board().find(key)
    return shared.job.records if shared else {}


def _refusal(study: Study, missing: Sequence[RunSpec]) -> str:
    try:
        study.check_limits()
        memory.check_fits(missing)
    except InputError as error:
        return str(error)
    return ""


def _may_start_unasked(key: Hashable) -> bool:
    shared, mine = jobs.board().find(key), jobs.watched()
    is_taken = shared and (shared.active or shared.stopped_by_hand)
    return not is_taken and key not in mine.settled and not mine.on_page


def _was_cancelled(key: Hashable) -> bool:
    shared = jobs.board().find(key)
    return key in jobs.watched().cancelled or bool(shared and shared.stopped_by_hand)


def _claim_job(key: Hashable) -> SharedJob | None:
    """The job that is under way for `key`, unless this visitor has cancelled it."""
    shared = jobs.board().find(key)
    if not shared or not shared.active or key in jobs.watched().cancelled:
        return None
    progress.claim(shared)
    return shared


def _faults(key: Hashable, missing: Sequence[RunSpec]) -> tuple[str, ...]:
    shared = jobs.board().find(key)
    errors = shared.job.errors if shared else ()
    return (*errors, *{spec.library_fault for spec in missing if spec.lacks_library})


def first_seeds(missing: Sequence[RunSpec], seed: int, most: int) -> list[RunSpec]:
    """The runs that may start unasked: all of them, or else whole seeds from the first."""
    allowed = limits.AUTOMATIC.value
    if seconds_for(missing) <= allowed:
        return list(missing)
    prefixes = (
        [spec for spec in missing if (spec.seed or 0) < end] for end in range(seed + most, seed, -1)
    )
    return next((runs for runs in prefixes if seconds_for(runs) <= allowed), [])


def run_button(key: str) -> None:
    # The page starts the runs, so that a click straight after typing runs the typed settings.
    controls.button("Run", lambda: request_run(key), type="primary", key=key)


def request_run(button: str = "run") -> None:
    visit().run_requested = button


def seconds_for(specs: Sequence[RunSpec]) -> float:
    return expected_seconds(specs, jobs.board().executor.slots)


def _wait_for_a_seed(shared: SharedJob, seed: int | None) -> None:
    progress.wait_until(lambda: shared.job.first_open_seed != seed, _FIRST_SEED_SECONDS)
