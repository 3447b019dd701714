"""H2MA's main loop. `run` is the paper's HybridGreedyOptimizer."""

from typing import TYPE_CHECKING

import numpy as np

from h2ma.algorithms.base import Search
from h2ma.algorithms.hybrid import anchors
from h2ma.algorithms.hybrid.goals import DistanceTo, Goal, HypervolumeGain
from h2ma.algorithms.hybrid.local_search import LocalSearch
from h2ma.algorithms.hybrid.regions import Point, Region, RegionQueue
from h2ma.algorithms.hybrid.steps import Step
from h2ma.algorithms.hybrid.stochastic import StochasticExplorer
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import derive_reference
from h2ma.arrays import Array
from h2ma.indicators.archive import Vector, make_archive
from h2ma.problems.counter import FAILED, Counter, StopRun

if TYPE_CHECKING:
    from h2ma.algorithms.hybrid.settings import H2MA


class HybridSearch(Search):
    steps: list[Step]
    # The step under way: where its exploration began, and what it found.
    _start: Point | None
    _found: Point | None

    def __init__(
        self, settings: "H2MA", counter: Counter, randomness: Randomness, local: LocalSearch
    ) -> None:
        self.settings, self.counter, self.randomness = settings, counter, randomness
        self.local = local
        self.steps = []
        self._fixed: list[Point] = []
        self._begin("anchor")

    def run(self) -> None:
        try:
            self._search()
        except StopRun:
            if self.counter.spent > self._began_at:
                self._record("unfinished")  # so that every evaluation is accounted for
            raise

    def _search(self) -> None:
        regions = self._create_initial_region()
        while self._wants_more() and regions:
            region = regions.pop()
            found = self._explore_deterministic(region)
            if found is None:
                self._record("discarded")
            else:
                solution = self._exploit(found)
                self._fix(solution, opened=regions.split(region, solution))
        while self._wants_more():
            self._fix(self._exploit(self._explore_stochastic()))

    def solutions(self) -> tuple[Array, Array]:
        return np.array([p.x for p in self._fixed]), np.array([p.f for p in self._fixed])

    def _create_initial_region(self) -> RegionQueue:
        start = self._start = self._evaluate_start()
        found = [anchors.minimize_objective(self.local, i, start) for i in range(len(start.f))]
        reference = self.counter.reference
        if reference is None:
            reference = self.reference = derive_reference(np.array([p.f for p in [start, *found]]))
        self._archive = make_archive(reference)
        regions = RegionQueue(reference.tolist(), self.settings.min_region_volume)
        units = anchors.objective_units(found, start)
        for objective, anchor in enumerate(found):
            if not self._wants_more():
                break
            self._start, self._found, self._found_at = start, anchor, self.counter.spent
            if self.settings.refine_anchors:
                refined = anchors.refine(self.local, objective, anchor, units)
                found[objective] = anchors.bring_to_box(
                    self.local, objective, refined, reference, units
                )
            is_last = objective == len(found) - 1
            self._fix(found[objective], opened=regions.create(tuple(found)) if is_last else ())
            self._begin("anchor")
        units = anchors.objective_units(found, start)
        self._units = units.tolist()
        self._stochastic = StochasticExplorer(
            self.counter, self.randomness, self.settings.stochastic_population, reference, units
        )
        return regions

    def _evaluate_start(self) -> Point:
        counter, start = self.counter, self.settings.start
        if start == "centre":
            x = self.local.mean([counter.lower, counter.upper])
        elif isinstance(start, str):
            x = self.randomness.point(counter.lower, counter.upper, counter.integer)
        elif isinstance(start, tuple):
            x = self.local.mean([np.array(start)])
        else:
            x = self.local.mean([counter.lower + start * (counter.upper - counter.lower)])
        while (f := counter.evaluate(x))[0] == FAILED:
            x = self.randomness.point(counter.lower, counter.upper, counter.integer)
        return Point(x, f.tolist())

    def _explore_deterministic(self, region: Region) -> Point | None:
        self._begin("deterministic", region)
        mean = self.local.mean([point.x for point in region.points])
        self._start, found = self.local.find(self._is_new, self._exploration_goal(region), mean)
        return found

    def _explore_stochastic(self) -> Point:
        self._begin("stochastic")
        return self._stochastic.explore(self._fixed, self._is_new)

    def _exploit(self, found: Point) -> Point:
        self._found, self._found_at = found, self.counter.spent
        solution = self.local.minimize(self._exploitation_goal(), found.x)
        # A noisy function may not repeat the value that made `found` new.
        return solution if self._is_new(solution.f) else found

    def _exploration_goal(self, region: Region) -> Goal:
        return DistanceTo(region.mid, self._units)

    def _exploitation_goal(self) -> Goal:
        return HypervolumeGain(self._archive, self._units)

    def _is_new(self, f: Vector) -> bool:
        if self.settings.strict_dominance:
            return f[0] != FAILED and not self._archive.strictly_dominates(f)
        return self._archive.increment(f) > 0

    def _wants_more(self) -> bool:
        return self.settings.solutions is None or len(self._archive) < self.settings.solutions

    def _fix(self, solution: Point, opened: tuple[Region, ...] = ()) -> None:
        gain = self._archive.increment(solution.f)
        self._archive.add(solution.f)
        self._fixed.append(solution)
        self._record("fixed", solution, gain, opened)

    def _begin(self, phase: str, region: Region | None = None) -> None:
        self._phase, self._region, self._began_at = phase, region, self.counter.spent
        self._start = self._found = None

    def _record(
        self,
        outcome: str,
        end: Point | None = None,
        gain: float = 0.0,
        opened: tuple[Region, ...] = (),
    ) -> None:
        spent = self.counter.spent
        exploitation = spent - self._found_at if self._found else 0
        exploration = spent - self._began_at - exploitation
        path = self._start, self._found, end
        costs = exploration, exploitation, spent
        self.steps.append(Step(self._phase, outcome, self._region, *path, *costs, gain, opened))
