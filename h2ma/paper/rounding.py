"""Reruns that differ from a deterministic run of H2MA only in their rounding errors.

The last bit of a sum can decide H2MA's path, so one such run is a sample of one.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from h2ma.algorithms.registry import ALGORITHM_PARAMETERS, SUBJECT
from h2ma.experiments.cell import MAIN, Cell
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import Experiment
from h2ma.testbed.registry import PROBLEMS

RERUNS = 10  # even, so that with the run itself one of them is the median
NOTABLE_SPAN = 2
RERUN = "rerun"  # the `choice` tag of their cells


def nudged_steps(step: float, count: int) -> list[float]:
    """Finite-difference steps that differ from `step` from its seventh or eighth digit on."""
    nudge = -1e-7 if step > ALGORITHM_PARAMETERS["fd_step"].high / 2 else 1e-7
    return [step * (1 + nudge * k) for k in range(1, count + 1)]


def _nudged_starts(start: float, count: int) -> list[float]:
    """As far off as the steps. A search converges to the same bits from any closer."""
    nudge = -5e-8 if start > 0.5 else 5e-8
    return [start + nudge * k for k in range(1, count + 1)]


@lru_cache(maxsize=256)
def nudged(spec: RunSpec, count: int = RERUNS) -> tuple[RunSpec, ...]:
    """`spec` with its step changed in the last digits, and its start too if it is analytic."""
    values = spec.to_json()["parameters"]
    if PROBLEMS[spec.problem].discrete:
        return ()
    nudges = [{"fd_step": step} for step in nudged_steps(values["fd_step"], count)]
    if values["gradient"] == "analytic":
        start = 0.5 if values.get("start") == "centre" else values.get("start")
        if not isinstance(start, float):
            return ()
        for nudge, moved in zip(nudges, _nudged_starts(start, count), strict=True):
            nudge["start"] = moved
    changed = (dict(spec.changes) | nudge for nudge in nudges)
    return tuple(spec._replace(changes=tuple(sorted(changes.items()))) for changes in changed)


def without_nudge(spec: RunSpec) -> RunSpec:
    """A run and all its reruns give the same one."""
    changes = dict(spec.changes)
    if isinstance(step := changes.get("fd_step"), float):
        changes["fd_step"] = float(f"{step:.4e}")
    if is_analytic_rerun(spec) and isinstance(start := changes.get("start"), float):
        changes["start"] = round(start, 5)
    return spec._replace(changes=tuple(sorted(changes.items())))


def is_analytic_rerun(spec: RunSpec) -> bool:
    """No page can ask for one, since settings drop the step of an analytic run.

    So these alone may be stored without their later steps, of which they have thousands.
    """
    changes = dict(spec.changes)
    return changes.get("gradient") == "analytic" and "fd_step" in changes


def _has_reruns(form: Experiment) -> bool:
    """They are to a deterministic run what seeds are to a random one, so a quick look has none."""
    return form.runs >= RERUNS


def rerun_cells(form: Experiment, cells: Iterable[Cell]) -> Iterator[Cell]:
    """The reruns of each of H2MA's runs that may turn out to be deterministic."""
    if not _has_reruns(form):
        return
    first: dict[RunSpec, Cell] = {}
    for cell in filter(_may_be_deterministic, cells):
        first.setdefault(cell.spec, cell)
    for cell in first.values():
        for k, spec in enumerate(nudged(cell.spec), 1):
            variant = f"{cell.tag('variant') or MAIN}, {RERUN} {k}"
            yield Cell(spec, cell.seeds[:1], cell.label).tagged(choice=RERUN, variant=variant)


def _may_be_deterministic(cell: Cell) -> bool:
    spec = cell.spec
    needs_seeds = spec.noise or ("start", "random") in spec.changes
    return spec.algorithm == SUBJECT and not (
        needs_seeds or PROBLEMS[spec.problem].stalls_local_search
    )


def reruns(results: Results, cell: Cell) -> list[tuple[Cell, Record]]:
    """Each with the cell that a page shows for it: its own, or `cell` for an analytic one.

    There are none unless the run is deterministic and `results` has them all.
    """
    own, seed = results.records_of(cell), cell.seeds.start
    is_deterministic = cell.algorithm == SUBJECT and own and not own[0].stochastic
    if not (is_deterministic and _has_reruns(results.study.experiment)):
        return []
    found = [
        (cell if is_analytic_rerun(spec) else cell._replace(spec=spec), record)
        for spec in nudged(cell.spec)
        if (record := results.records.get(spec._replace(seed=seed)))
    ]
    return found if len(found) == RERUNS else []


def spans_much(values: Sequence[float]) -> bool:
    return max(values) > NOTABLE_SPAN * min(values)
