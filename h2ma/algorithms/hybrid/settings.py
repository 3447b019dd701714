"""H2MA's parameters."""

from dataclasses import dataclass

import numpy as np

from h2ma._util.errors import InputError
from h2ma._util.parameters import parameter, validate
from h2ma.algorithms.hybrid.hill_climbing import HillClimbing
from h2ma.algorithms.hybrid.lbfgsb import LBFGSB
from h2ma.algorithms.hybrid.local_search import LocalSearch
from h2ma.problem.counter import Counter
from h2ma.problem.problem import finite_vector


@dataclass(frozen=True)
class HybridSettings:
    gradient: str = parameter(
        "numeric",
        "Gradient mode",
        "Numeric gradients cost one evaluation a variable; analytic ones come with the values.",
        words=("numeric", "analytic"),
        continuous_only=True,
    )
    solutions: int | None = parameter(
        None,
        "Number of solutions",
        "H2MA stops at this many solutions, and Adaptive H2MA goes on and returns its best so "
        "many. With 'none' there is no limit.",
        kind=int,
        low=1,
        words=("none",),
        examples=(10, 30, 60, 100, None),
    )
    start: str | float | tuple[float, ...] = parameter(
        "centre",
        "Start point",
        "Where the anchors start: the centre, a seeded random point, or a fraction of the way "
        "from the lower corner of the box to the upper.",
        kind=float,
        high=1,
        words=("centre", "random"),
        examples=(0.23, "centre", 0.77, "random"),
    )
    fd_step: float = parameter(
        1e-8,
        "Finite-difference step",
        "The step of the numeric gradient.",
        kind=float,
        low=1e-15,
        high=0.1,
        examples=(1e-12, 1e-8, 1e-5, 1e-3),
        continuous_only=True,
    )
    ftol: float = parameter(
        2.220446049250313e-09,
        "L-BFGS-B value tolerance",
        "A local search ends when an iteration gains less than this.",
        kind=float,
        high=1,
        examples=(1e-12, 2.220446049250313e-09, 1e-6, 1e-3),
        continuous_only=True,
    )
    gtol: float = parameter(
        1e-5,
        "L-BFGS-B gradient tolerance",
        "A local search ends when the projected gradient falls below this.",
        kind=float,
        high=1,
        examples=(1e-8, 1e-5, 1e-3, 1e-1),
        continuous_only=True,
    )
    min_region_volume: float = parameter(
        0.0,
        "Minimum region volume",
        "Smaller regions are never explored, which brings the stochastic phase forward.",
        kind=float,
        examples=(0.0, 1e-4, 1e-3, 1e-2),
    )
    refine_anchors: bool = parameter(
        True,
        "Anchor refinement",
        "Improve each anchor on the other objectives. Off is the paper's literal pseudo-code.",
        kind=bool,
        examples=(True, False),
    )
    strict_dominance: bool = parameter(
        False,
        "Strict dominance",
        "On is the paper's definition, by which a tie counts as new. Off, a new point must add "
        "hypervolume.",
        kind=bool,
        examples=(False, True),
    )
    stochastic_population: int = parameter(
        20,
        "Stochastic population",
        "The stochastic phase fills its population up to this size with random points.",
        kind=int,
        low=2,
        examples=(5, 20, 50, 100),
    )
    exploitation: str = parameter(
        "increment",
        "Exploitation objective",
        "Exploitation maximises the hypervolume that the candidate adds, or the total with it. "
        "They have the same optimum, but L-BFGS-B's relative tolerance stops sooner on the total.",
        words=("increment", "total"),
        continuous_only=True,
    )

    def __post_init__(self) -> None:
        if isinstance(self.start, list | tuple | np.ndarray):
            object.__setattr__(self, "start", tuple(finite_vector("start", self.start).tolist()))
        validate(self, skip=("start",) if isinstance(self.start, tuple) else ())

    def local_search(self, counter: Counter) -> LocalSearch:
        analytic = self.gradient == "analytic"
        if analytic and counter.integer:
            raise InputError("A discrete problem has no gradient; leave gradient at 'numeric'.")
        if analytic and not counter.has_jacobian:
            raise InputError(
                "gradient='analytic' needs a problem with a jacobian; give one, or use 'numeric'."
            )
        if counter.integer:
            return HillClimbing(counter)
        return LBFGSB(counter, analytic=analytic, step=self.fd_step, ftol=self.ftol, gtol=self.gtol)
