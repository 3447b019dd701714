"""Adaptive H2MA's main loop: after an opening on models, moves take turns on one archive."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.descent import Descent
from h2ma.algorithms.adaptive.escape import escape
from h2ma.algorithms.adaptive.evaluator import Evaluator, FeasibleFound
from h2ma.algorithms.adaptive.floors import MOVES, floors_now
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.jacobians import AnalyticJacobians, Jacobians, NumericJacobians
from h2ma.algorithms.adaptive.prediction import Landmarks, interpolate, predict
from h2ma.algorithms.adaptive.sampling import latin_hypercube, uniform_rows
from h2ma.algorithms.adaptive.schedule import Schedule
from h2ma.algorithms.adaptive.surrogate import MOST_VARIABLES, exploit_models
from h2ma.algorithms.adaptive.variation import cross, mutate, shift
from h2ma.algorithms.base import Search
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import spread
from h2ma.problem.counter import FAILED, Counter

_REVIEW_GROWTH = 1.04  # of the run, between updates of the units and the floors


class AdaptiveSearch(Search):
    """Nothing here reads the budget, so a shorter run is the beginning of a longer one."""

    def __init__(
        self,
        counter: Counter,
        randomness: Randomness,
        starts: Array,
        analytic: bool,
        size: int | None,
    ) -> None:
        self._counter, self._state, self._starts = counter, randomness.state, starts
        self._analytic, self.most_solutions = analytic, size
        self._evaluator = Evaluator(counter, MOVES)
        self._has_model = not analytic and self._evaluator.variables <= MOST_VARIABLES
        self._first: tuple[Array, Array] | None = None  # the starts, until there is a front
        self._front: Front | None = None

    @property
    def spending(self) -> Mapping[str, int]:  # type: ignore[override]
        return self._evaluator.spending

    def run(self) -> None:
        evaluator, counter = self._evaluator, self._counter
        evaluator.charge_to("Model" if self._has_model else "Predict")
        z, values = self._evaluate_starts()
        self._first = z, values
        if self._has_model:
            sample = latin_hypercube(evaluator.variables + 4, evaluator.variables, self._state)
            z, values = np.vstack([z, sample]), np.vstack([values, evaluator.evaluate(sample)])
        succeeded = values[:, 0] != FAILED
        z, values = z[succeeded], values[succeeded]
        if counter.has_constraints:
            evaluator.constraint_scale = spread(values[:, counter.objective_count :])
            if evaluator.violations(values).all():
                z, values = self._find_feasible(z, values)
        self._front = Front(z, values, counter.objective_count, counter.reference)
        self._search(self._front, z[0], values[0])

    def solutions(self) -> tuple[Array, Array]:
        z, f = self._not_yet_offered()
        if self._front is not None:
            z, f = map(np.vstack, zip(self._front.members(), (z, f), strict=True))
        return self._evaluator.in_box(z), f

    def best_solutions(self) -> tuple[Array, Array]:
        """The set in hand can lose hypervolume: the front is thinned when full, and never takes
        probes or, once crowded, rows that add little. So these are only what the front has held,
        or is about to."""
        evaluator, counter, front = self._evaluator, self._counter, self._front
        z, f = self._not_yet_offered()
        if front is not None:
            offered = len(f) if evaluator.has_candidates else 0
            z, f = front.best_with(z[:offered], f[:offered])
        elif len(f):
            z, f = Front(z, f, counter.objective_count, counter.reference).best_with(z[:0], f[:0])
        return evaluator.in_box(z), f

    def _not_yet_offered(self) -> tuple[Array, Array]:
        """z and f of the latest feasible evaluations, which the front has not seen."""
        z, values = self._evaluator.latest()
        if self._front is None and self._first is not None:
            z, values = np.vstack([self._first[0], z]), np.vstack([self._first[1], values])
        f, g = np.hsplit(values, [self._counter.objective_count])
        rows = (f != FAILED).all(axis=1) & (g <= 0).all(axis=1)
        return z[rows], f[rows]

    def _evaluate_starts(self) -> tuple[Array, Array]:
        """The given points, or if they all fail, the first random point that does not."""
        evaluator = self._evaluator
        z = evaluator.in_unit_box(self._starts)
        while ((values := evaluator.evaluate(z))[:, 0] == FAILED).all():
            z = uniform_rows(1, evaluator.variables, self._state)
        return z, values

    def _find_feasible(self, z: Array, values: Array) -> tuple[Array, Array]:
        """Minimise the violation with the same moves, and give the batch where it reaches 0."""
        evaluator = self._evaluator
        evaluator.seeks_feasibility = True
        violations = evaluator.as_seen(values)
        with suppress(FeasibleFound):
            self._search(Front(z, violations, 2, None), z[0], violations[0])
        evaluator.seeks_feasibility = False
        return evaluator.latest()

    def _search(self, front: Front, z: Array, values: Array) -> None:
        """Open on models, and then let the moves take turns for ever. z is the start point."""
        evaluator, counter = self._evaluator, self._counter
        if self._has_model:
            evaluator.charge_to("Model")
            exploit_models(evaluator, front, self._state)
        descent = Descent(evaluator, front, self._jacobians(front), self._state)
        moves = self._moves((z, values), front, descent)
        schedule = Schedule(dict.fromkeys(moves, 1.0))
        while True:
            needs_anchors = descent.is_opening and not self._has_model
            schedule.floors = floors_now(schedule, evaluator, needs_anchors, self._analytic)
            review_at = _REVIEW_GROWTH * counter.spent + 10
            while counter.spent < review_at:
                name, before = schedule.next(), counter.spent
                evaluator.charge_to(name)
                gain = next(moves[name])
                schedule.record(name, gain, counter.spent - before)
            front.reframe()

    def _jacobians(self, front: Front) -> Jacobians:
        if self._analytic:
            return AnalyticJacobians(self._evaluator)
        return NumericJacobians(self._evaluator, front, self._state)

    def _moves(
        self, start: tuple[Array, Array], front: Front, descent: Descent
    ) -> dict[str, Iterator[float]]:
        """Each takes a short turn when asked, and gives what it gained."""
        evaluator, state, landmarks = self._evaluator, self._state, Landmarks(front)
        moves = {
            "Descend": descent.from_members(start, landmarks),
            "Interpolate": interpolate(evaluator, front, landmarks),
            "Predict": predict(evaluator, front, state),
            "Mutate": mutate(evaluator, front, state),
            "Cross": cross(evaluator, front, state),
            "Shift": shift(evaluator, front, state),
            "Escape": escape(evaluator, front, state),
            "Restart": Descent(evaluator, front, self._jacobians(front), state).from_afar(),
        }
        if not len(evaluator.continuous):
            del moves["Descend"], moves["Interpolate"], moves["Restart"]
        return moves
