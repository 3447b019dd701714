"""How long runs will take, roughly. A job corrects the guess from its own pace."""

from collections.abc import Iterable, Mapping

from h2ma.algorithms.registry import ALGORITHMS, SUBJECT
from h2ma.experiments.run_spec import RunSpec
from h2ma.testbed.landscapes import LARGEST_GROUP, is_rotated
from h2ma.testbed.registry import PROBLEMS

BRIEF_SECONDS = 0.6  # a shorter run costs less to finish than a new worker costs to start
_RECORDING_SECONDS = 0.01
_GRADIENT_MICROSECONDS = 28  # H2MA's overhead for each gradient, whatever the mode
_ROTATION_MICROSECONDS = 7e-4  # for each entry of the rotation


def run_seconds(spec: RunSpec) -> float:
    entry, problem = ALGORITHMS[spec.algorithm], PROBLEMS[spec.problem]
    changes = dict(spec.changes)
    fixed, per_variable = entry.microseconds
    population = changes.get("population")
    if isinstance(population, int):
        fixed *= 0.4 + 0.6 * population / 100
    if spec.algorithm == SUBJECT:
        probes = 0 if changes.get("gradient") == "analytic" else spec.dimension
        fixed += _GRADIENT_MICROSECONDS / (1 + probes)
    microseconds = fixed + problem.microseconds + per_variable * spec.dimension
    microseconds += problem.microseconds_per_square * spec.dimension**2
    if is_rotated(spec.landscape):
        microseconds += _ROTATION_MICROSECONDS * spec.dimension * min(spec.dimension, LARGEST_GROUP)
    return _RECORDING_SECONDS + (spec.budget * microseconds + _opening_microseconds(spec)) / 1e6


def _opening_microseconds(spec: RunSpec) -> float:
    opening = ALGORITHMS[spec.algorithm].opening
    if not opening or dict(spec.changes).get("gradient") == "analytic":
        return 0.0
    if spec.dimension > opening.most_variables or PROBLEMS[spec.problem].discrete:
        return 0.0
    return min(spec.budget, opening.evaluations) * opening.microseconds


def expected_seconds(
    specs: Iterable[RunSpec], workers: int, progress: Mapping[RunSpec, float] | None = None
) -> float:
    """Assumes that H2MA is deterministic where it usually is.

    `progress` has the share that is done of any runs under way.
    """
    left: dict[RunSpec, float] = {}
    for spec in specs:
        run = spec.any_seed if _usually_deterministic(spec) else spec
        left[run] = min(left.get(run, 1.0), 1 - (progress or {}).get(spec, 0.0))
    seconds = [share * run_seconds(spec) for spec, share in left.items()]
    return max(sum(seconds) / workers, max(seconds, default=0.0))


def _usually_deterministic(spec: RunSpec) -> bool:
    changes = dict(spec.changes)
    return not (
        ALGORITHMS[spec.algorithm].always_random
        or PROBLEMS[spec.problem].stalls_local_search
        or spec.transformations
        or changes.get("start") == "random"
        or changes.get("min_region_volume")
    )


def spoken(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
