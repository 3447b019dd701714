"""The cells of the map: each of the paper's problems, under each landscape and under noise."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from h2ma.algorithms.registry import BASELINES, SUBJECT
from h2ma.experiments.spec import Experiment
from h2ma.testbed.landscapes import is_rotated
from h2ma.testbed.registry import PAPER_PROBLEMS

MAP_RUNS = 11


class Condition(NamedTuple):
    """A column of the map.

    Attributes:
        difficulty: the group that it is counted in.
        fd_step: H2MA's finite-difference step, where it is matched to the noise.
    """

    title: str
    difficulty: str
    landscape: str = "paper"
    noise: float = 0.0
    fd_step: float | None = None


class Contender(NamedTuple):
    """What one version of the map sets against the baselines, and by which column of the trace."""

    label: str
    algorithm: str
    changes: Mapping[str, object]
    conditions: tuple[Condition, ...]
    indicator: str = "hypervolume_gap"


_LANDSCAPES = (
    Condition("As published", "published"),
    Condition("Moved", "smooth", "moved"),
    Condition("Rotated", "smooth", "rotated"),
    Condition("Moved, kink", "kink", "moved-kink"),
    Condition("Rotated, kink", "kink", "rotated-kink"),
)
_STRONG_NOISE = Condition("Noise 1e-4", "noise", noise=1e-4)
# The weak noise equals the paper's finite-difference step, where the paper expects trouble. At unit
# curvature a forward difference errs by about noise / step + step, which is least at sqrt(noise).
_ALL = (
    *_LANDSCAPES,
    Condition("Noise 1e-8", "noise", noise=1e-8),
    Condition("Noise 1e-8, step 1e-4", "noise", noise=1e-8, fd_step=1e-4),
    _STRONG_NOISE,
    Condition("Noise 1e-4, step 1e-2", "noise", noise=1e-4, fd_step=1e-2),
)
# For runs that take several times as long, and have no finite-difference step to choose.
_FEWER = (*_LANDSCAPES, _STRONG_NOISE)

CONTENDERS = {
    "numeric": Contender("Numeric gradients", SUBJECT, {"gradient": "numeric"}, _ALL),
    # Our refinement of the anchors decides several cells, so the paper's own get a map too.
    "literal": Contender(
        "Numeric, without our anchor refinement",
        SUBJECT,
        {"gradient": "numeric", "refine_anchors": False},
        _ALL,
    ),
    "analytic": Contender("Analytic gradients", SUBJECT, {"gradient": "analytic"}, _FEWER),
    "adaptive": Contender(
        "Adaptive H2MA (ours)", "adaptive", {"gradient": "numeric"}, _FEWER, "gap_of_best_100"
    ),
}


def comparisons(base: Experiment, contender: str) -> Iterator[tuple[Condition, Experiment]]:
    """One for each cell, row by row. The cells keep the settings of `base` that they do not set."""
    _, algorithm, changes, conditions, _ = CONTENDERS[contender]
    baselines = [name for name in base.algorithms if name in BASELINES] or BASELINES
    for problem in PAPER_PROBLEMS:
        for condition in conditions:
            if is_rotated(condition.landscape) and base.dimension < 3:
                continue
            experiment = base.changed(
                problem=problem,
                reference=None,
                pin=(),
                algorithms=(algorithm, *baselines),
                runs=min(base.runs, MAP_RUNS),
                landscape=condition.landscape,
                noise=condition.noise,
                fd_step=condition.fd_step or base.value("fd_step"),
                **changes,
            )
            yield condition, experiment
