"""Run any algorithm on any problem."""

import gc
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from h2ma._util.arrays import Array
from h2ma._util.errors import H2MAError, H2MAWarning, InputError
from h2ma._util.parameters import Parameter
from h2ma._util.wording import quoted
from h2ma.algorithms.adaptive.subset import best_subset
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.diagnostics import diagnose
from h2ma.algorithms.earlier import earlier_front
from h2ma.algorithms.hybrid.algorithm import H2MA
from h2ma.algorithms.hybrid.steps import Step
from h2ma.algorithms.only_point import OnlyPoint
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import derive_reference
from h2ma.indicators.sets import hypervolume, non_dominated
from h2ma.problem.adapters import as_problem
from h2ma.problem.calls import Calls, FunctionRaised
from h2ma.problem.counter import FAILED, Counter, StopRun
from h2ma.problem.earlier import Earlier
from h2ma.problem.log.calls import LeftPath, LoggedCalls
from h2ma.problem.log.store import EvaluationLog
from h2ma.problem.problem import Problem

BUDGET = Parameter(
    "budget",
    20_000,
    "Budget",
    "Evaluations of the objectives in each run, gradient probes included.",
    kind=int,
    low=1,
    examples=(2_000, 5_000, 20_000, 50_000),
)
SEED = Parameter(
    "seed", 0, "Seed", "The first run's seed; later runs count up.", kind=int, high=2**32 - 1
)
_CALLBACK_EVERY = Parameter("callback_every", 100, "", "", kind=int, low=1)


@dataclass(frozen=True, eq=False)
class Result:
    """What `minimize` returns, what its callback gets, and what an error in mid-run carries.

    Attributes:
        x, f: the feasible, non-dominated solutions, one a row, in order of the first objective.
        evaluations: the evaluations spent, including those taken from a log.
        hypervolume: of `f`, from `reference`. Two can be compared only if that point is the same.
        reference: given or derived; None only when there was no solution to derive it from.
        reference_is_derived: no reference point was given, so `hypervolume` cannot be compared
            with another run's. `h2ma.compare` measures several runs from one point.
        failed_evaluations: how many evaluations gave a NaN, an infinity or None.
        stochastic: whether the seed made a difference.
        steps: H2MA's record of each step; empty for the other algorithms.
        spending: the evaluations that each move of Adaptive H2MA took; empty for the others.
        warnings: the text of each `H2MAWarning` that the run gave.
        g: the constraints of each solution, all at most 0. It has no columns without constraints.
        violation: 0 once any feasible point was found. Otherwise `x` and `f` are empty, and this
            is the least sum of the constraints' positive parts at any point.
        least_violating: that point; None when there is a feasible one.

    Examples:
        >>> import h2ma
        >>> result = h2ma.minimize(h2ma.zdt(1), budget=2_000)
        >>> result.evaluations, round(result.hypervolume, 1), result.stochastic
        (2000, 21.6, False)
    """

    x: Array = field(repr=False)
    f: Array
    evaluations: int
    hypervolume: float
    reference: Array | None
    failed_evaluations: int
    stochastic: bool
    steps: tuple[Step, ...] = field(repr=False)
    spending: dict[str, int] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    g: Array = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    violation: float = 0.0
    least_violating: Array | None = field(default=None, repr=False)
    reference_is_derived: bool = field(default=False, repr=False)

    def __repr__(self) -> str:
        shown = {item.name: repr(getattr(self, item.name)) for item in fields(self) if item.repr}
        if self.reference_is_derived:
            shown["hypervolume"] += " (from this run's own reference; to compare, use h2ma.compare)"
        return f"Result({', '.join(f'{name}={text}' for name, text in shown.items())})"


class ObjectiveError(H2MAError, RuntimeError):
    """One of the problem's functions raised an exception, which is this one's `__cause__`.

    Attributes:
        result: the `Result` so far.

    Examples:
        >>> import h2ma
        >>> try:
        ...     h2ma.minimize(h2ma.Problem(lambda x: [x[0], x[1]], [0], [1]))
        ... except h2ma.ObjectiveError as error:
        ...     type(error.__cause__), error.result.evaluations
        (<class 'IndexError'>, 1)
    """

    result: Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run.

    Attributes:
        result: the `Result` so far.

    Examples:
        >>> import h2ma
        >>> def press_ctrl_c(progress):
        ...     raise KeyboardInterrupt
        >>> try:
        ...     h2ma.minimize(h2ma.zdt(1), callback=press_ctrl_c)
        ... except h2ma.Interrupted as stopped:
        ...     stopped.result.evaluations
        100
    """

    result: Result


class Run:
    """One search, whose result can be read at each checkpoint and at the end.

    With `in_hand`, a result has the search's current set and not its best so far. Stored runs are
    recorded that way, so to change it would need a new revision of Adaptive H2MA.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        budget: int,
        seed: int,
        checkpoints: Iterable[int] = (),
        on_checkpoint: Callable[[int], None] = lambda _: None,
        calls: Calls | None = None,
        earlier: Earlier | None = None,
        *,
        in_hand: bool = False,
    ) -> None:
        self.problem, self._in_hand = problem, in_hand
        has_one_point = (problem.lower == problem.upper).all()
        budget = min(budget, 1) if has_one_point else budget
        self.counter = Counter(problem, budget, checkpoints, on_checkpoint, calls, earlier)
        algorithm.refuse_unsupported(self.counter)
        self._randomness = Randomness(seed)
        self._search = algorithm.begin(self.counter, self._randomness)
        if has_one_point:
            self._search = OnlyPoint(self.counter, self._search)

    def finish(self) -> Result:
        try:
            with self.without_collector(), suppress(StopRun):
                self._search.run()
        finally:
            self.counter.close()
        return self.result()

    @contextmanager
    def without_collector(self) -> Iterator[None]:
        """H2MA keeps every step, and the collector would spend a third of the run rereading them.
        Only a user's function could leave cycles for it to find."""
        pause = self.counter.is_compiled and gc.isenabled()
        try:
            if pause:
                gc.disable()
            yield
        finally:
            if pause:
                gc.enable()

    def result(self) -> Result:
        counter = self.counter
        x, f, g = self._solutions()
        violation = counter.feasibility.least_violation if counter.has_constraints else 0.0
        reference = self._search.reference if counter.reference is None else counter.reference
        if reference is None and len(f):
            reference = derive_reference(f)
        return Result(
            x.astype(self.problem.dtype, copy=False),
            f,
            counter.spent,
            0.0 if reference is None else hypervolume(f, reference),
            None if reference is None else reference.copy(),
            counter.failures,
            self._randomness.used,
            tuple(self._search.steps),
            dict(self._search.spending),
            g=g,
            violation=violation,
            least_violating=counter.feasibility.least_violating if violation else None,
            reference_is_derived=counter.reference is None and reference is not None,
        )

    def _solutions(self) -> tuple[Array, Array, Array]:
        """x, f and g of the solutions, the search's or earlier, that are feasible and
        non-dominated."""
        counter = self.counter
        x, f = self._search.solutions() if self._in_hand else self._search.best_solutions()
        if not len(f):
            x, f = np.empty((0, len(counter.lower))), np.empty((0, counter.objective_count))
        if counter.earlier is not None:
            x, f = map(np.vstack, zip((x, f), earlier_front(counter), strict=True))
        g = np.empty((len(f), counter.calls.constraint_count))
        if counter.has_constraints:
            known = list(map(counter.feasibility.constraints_if_feasible, x, f))
            feasible = [row for row, values in enumerate(known) if values is not None]
            x, f = x[feasible], f[feasible]
            g = np.array([known[row] for row in feasible]).reshape(len(f), g.shape[1])
        kept = non_dominated(f)
        kept = kept[(f[kept] != FAILED).all(axis=1)]
        if (most := self._search.most_solutions) and len(kept) > most:
            kept = kept[np.sort(best_subset(f[kept], counter.reference, most))]
        return x[kept], f[kept], g[kept]

    def warnings(self, result: Result) -> tuple[str, ...]:
        measured = result.x, result.f, result.reference, result.hypervolume
        general = diagnose(self.counter, *measured, self._search.takes_unit_steps)
        return (*general, *self._search.warnings())


def minimize(
    problem: Any,
    algorithm: Algorithm | None = None,
    budget: int = 20_000,
    seed: int = 0,
    *,
    reference: ArrayLike | None = None,
    callback: Callable[[Result], object] | None = None,
    callback_every: int = 100,
    log: str | os.PathLike[str] | None = None,
    check_log: bool = True,
) -> Result:
    """Minimise all of a problem's objectives at once.

    Args:
        problem: an `h2ma.Problem`, a pygmo problem or a pymoo problem.
        algorithm: an instance such as `AdaptiveH2MA()`; the paper's `H2MA()` when left out.
        budget: the most evaluations to spend, gradient probes included.
        seed: of all the run's random numbers, from 0 to 2**32 - 1.
        reference: the hypervolume's reference point, in place of the problem's. Without either,
            each run derives its own, so use `h2ma.compare` to compare runs.
        callback: gets the `Result` so far, and ends the run by returning a true value.
        callback_every: the evaluations between two calls of `callback`.
        log: a CSV file to which each evaluation is appended. The same call again goes on from
            it, after a crash, with a larger budget or on another machine. Its rows count against
            the budget, and their points are not evaluated again.
        check_log: on resuming, evaluate two logged points and one logged Jacobian again, outside
            the budget, and refuse the log if the function now gives other values.

    Returns:
        A `Result` with the feasible, non-dominated solutions.

    Raises:
        InputError: an argument is invalid, the algorithm cannot take the problem, a function
            returns the wrong shape, or the log is from another run or in use.
        ObjectiveError: one of the problem's functions raised an exception.
        Interrupted: Ctrl-C. Like every error in mid-run, it has the `Result` so far as `.result`.

    Warns:
        H2MAWarning: the result is probably not what was wanted, the log was damaged, or the run
            left the logged path.

    Examples:
        >>> import h2ma
        >>> problem = h2ma.Problem(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [-5], [5])
        >>> h2ma.minimize(problem, h2ma.H2MA(solutions=3)).f.round(2).tolist()
        [[0.0, 4.0], [1.0, 1.0], [4.0, 0.0]]
    """
    problem = as_problem(problem)
    if reference is not None:
        problem = problem.with_reference(reference)
    if not isinstance(log, str | os.PathLike | None):
        raise InputError(f"log must be the path of a file, not {quoted(log)}.")
    algorithm = checked_algorithm(algorithm)
    budget, seed = BUDGET.whole(budget), SEED.whole(seed)
    every = _CALLBACK_EVERY.whole(callback_every)

    given: list[str] = []

    def warn(*texts: str) -> None:
        for text in texts:
            given.append(text)
            warnings.warn(text, H2MAWarning, stacklevel=3)

    def begin(calls: Calls | None = None, earlier: Earlier | None = None) -> Run:
        def report(_: int) -> None:
            if callback and callback(run.result()):
                raise StopRun

        checkpoints = range(every, budget, every)[len(earlier or ()) // every :] if callback else ()
        run = Run(problem, algorithm, budget, seed, checkpoints, report, calls, earlier)
        return run

    if log is None:
        result = finish_or_explain(run := begin())
    else:
        with EvaluationLog(Path(log), problem, algorithm, seed) as store:
            run = begin(calls := LoggedCalls(problem, store), store.earlier())
            if check_log:
                with _explaining(run, "The check of the log"):
                    calls.check_log()
            warn(*store.keep_damage())
            with suppress(LeftPath):
                result = finish_or_explain(run)
            if calls.left_path_at is not None:
                warn(store.leave_path(calls.left_path_at))
                run = begin(LoggedCalls(problem, store), store.earlier())
                result = finish_or_explain(run)
    warn(*run.warnings(result))
    return replace(result, warnings=tuple(given))


def checked_algorithm(algorithm: Algorithm | None) -> Algorithm:
    if not isinstance(algorithm, Algorithm | None):
        raise InputError(
            f"algorithm must be an instance such as h2ma.H2MA(), not {quoted(algorithm)}."
        )
    return algorithm or H2MA()


def finish_or_explain(run: Run) -> Result:
    with _explaining(run):
        return run.finish()


@contextmanager
def _explaining(run: Run, caller: str | None = None) -> Iterator[None]:
    """Whatever ends the run early, be it an error or Ctrl-C, carries the solutions so far."""
    try:
        yield
    except LeftPath:
        raise
    except FunctionRaised as raised:
        sentences = [
            f"{caller or f'Evaluation {run.counter.spent}'} raised {raised.__cause__!r}.",
            run.problem.hint(raised.__cause__),
            "The solutions so far are in this error's .result.",
        ]
        error = ObjectiveError(" ".join(filter(None, sentences)))
        error.result = run.result()
        raise error from raised.__cause__
    except KeyboardInterrupt:
        interrupted = Interrupted("The solutions so far are in this exception's .result.")
        interrupted.result = run.result()
        raise interrupted from None
    except BaseException as error:
        vars(error)["result"] = run.result()
        raise
