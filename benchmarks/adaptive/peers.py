"""The algorithms that Adaptive H2MA is compared with, scored on all that they evaluate."""

import contextlib
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.metadata import version
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2

import h2ma
from h2ma._util.arrays import Array
from h2ma.algorithms.minimize import Run
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.indicators.sets import non_dominated

Solutions = tuple[Array, Array]
Evaluations = tuple[Array, Array, Any]  # every x and f in order, and which are feasible

_USUAL_OPERATORS: dict = {
    "crossover_probability": 0.9,
    "crossover_eta": 15,
    "mutation_probability": "1/n",
    "mutation_eta": 20,
}


@dataclass(frozen=True)
class Peer:
    """One setting of an algorithm. `revision` changes whenever its results may."""

    name: str
    setting: str
    revision: str
    run: Callable[[Any, int, int], Evaluations]

    def __call__(self, problem: Any, budgets: Sequence[int], seed: int) -> list[Solutions]:
        """The feasible, non-dominated points among its first evaluations, for each budget."""
        x, f, is_feasible = self.run(problem, budgets[-1], seed)
        sets = []
        for budget in budgets:
            rows = np.flatnonzero(is_feasible[:budget])
            rows = rows[non_dominated(f[rows])]
            sets.append((x[rows], f[rows]))
        return sets


def _recorded(
    search: Callable[[h2ma.Problem, int, int], object],
    problem: h2ma.Problem,
    budget: int,
    seed: int,
) -> Evaluations:
    points, values = [], []

    def function(x: Array) -> Array:
        points.append(x.copy())
        values.append(problem.evaluate(x))
        return values[-1]

    box = problem.lower, problem.upper
    search(h2ma.Problem(function, *box, problem.reference, integer=problem.integer), budget, seed)
    return np.array(points), np.array(values), np.isfinite(values).all(axis=1)


def _registered(name: str, setting: str, **parameters: Any) -> Peer:
    entry = ALGORITHMS[name]

    def search(problem: h2ma.Problem, budget: int, seed: int) -> None:
        Run(problem, entry.build(parameters), budget, seed).finish()

    revision = f"{entry.revision} {version(entry.library or 'numpy')}"
    return Peer(entry.label, setting, revision, partial(_recorded, search))


def baseline(name: str, population: int) -> Peer:
    margin = {"margin": "range"} if name.startswith("sms") else {}
    setting = f"{population} members"
    return _registered(name, setting, population=population, **_USUAL_OPERATORS, **margin)


def como(kernels: int) -> Peer:
    """COMO-CMA-ES in the unit box, from the centre, with a step of a fifth of the box."""

    def search(problem: h2ma.Problem, budget: int, seed: int) -> None:
        assert problem.reference is not None
        comocma = import_module("comocma")
        np.random.seed(seed)  # the library draws from NumPy's global generator
        options = {"bounds": [0, 1], "verbose": -9, "seed": np.nan}
        starts, width = [[0.5] * problem.dimension] * kernels, problem.upper - problem.lower
        with contextlib.redirect_stdout(io.StringIO()):
            while budget > 0:  # a search that has converged starts again
                strategies = comocma.get_cmas(starts, 0.2, inopts=options)
                moes = comocma.Sofomore(strategies, problem.reference.tolist(), {"archive": False})
                while budget > 0 and not moes.stop():
                    asked = moes.ask()
                    values = [problem.evaluate(problem.lower + z * width).tolist() for z in asked]
                    moes.tell(asked, values)
                    budget -= len(asked)

    return Peer("COMO-CMA-ES", f"{kernels} kernels", version("comocma"), partial(_recorded, search))


def tpe(*, multivariate: bool) -> Peer:
    setting = "multivariate" if multivariate else "independent"
    return _optuna("TPE", setting, multivariate=multivariate)


def gp() -> Peer:
    """Optuna's Gaussian process sampler, told that there is no noise. It needs PyTorch."""
    return _optuna("GP", "no noise", deterministic_objective=True)


def _optuna(name: str, setting: str, **options: bool) -> Peer:
    def search(objectives: int, problem: h2ma.Problem, budget: int, seed: int) -> None:
        optuna = import_module("optuna")
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        box = list(enumerate(zip(problem.lower, problem.upper, strict=True)))
        names = [f"x{i}" for i, _ in box]
        space = {names[i]: optuna.distributions.FloatDistribution(*ends) for i, ends in box}
        sampler = getattr(optuna.samplers, f"{name}Sampler")(seed=seed, **options)
        study = optuna.create_study(directions=["minimize"] * objectives, sampler=sampler)
        for _ in range(budget):
            trial = study.ask(space)
            study.tell(trial, problem.evaluate(np.array([trial.params[n] for n in names])).tolist())

    def run(problem: h2ma.Problem, budget: int, seed: int) -> Evaluations:
        objectives = len(problem.evaluate(problem.upper))  # not shown to the sampler
        return _recorded(partial(search, objectives), problem, budget, seed)

    return Peer(name, setting, version("optuna"), run)


def pymoo_nsga2(population: int) -> Peer:
    """For pymoo's own problems, with their constraints."""

    def run(problem: Any, budget: int, seed: int) -> Evaluations:
        batches = []
        algorithm = NSGA2(population)
        algorithm.setup(problem, termination=("n_eval", budget), seed=seed)
        while algorithm.has_next():
            members = algorithm.ask()
            algorithm.evaluator.eval(problem, members)
            batches.append(members.get("X", "F", "G"))
            algorithm.tell(members)
        x, f, g = map(np.vstack, zip(*batches, strict=True))
        return x, f, (g <= 0).all(axis=1) & np.isfinite(f).all(axis=1)

    return Peer("pymoo's NSGA-II", f"{population} members", version("pymoo"), run)


PAPER = _registered("h2ma", "as in the paper")
