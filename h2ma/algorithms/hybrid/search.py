"""H2MA's main loop. Its methods carry the names of the paper's listings, in their order."""

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.base import Search
from h2ma.algorithms.earlier import earlier_front
from h2ma.algorithms.hybrid import anchors
from h2ma.algorithms.hybrid.regions import Point, Region, RegionQueue
from h2ma.algorithms.hybrid.scalar_objectives import DistanceTo, HypervolumeGain, ScalarObjective
from h2ma.algorithms.hybrid.settings import HybridSettings
from h2ma.algorithms.hybrid.steps import Recorder
from h2ma.algorithms.hybrid.stochastic import StochasticExplorer
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import derive_reference
from h2ma.indicators.archive import Vector, make_archive
from h2ma.problem.counter import FAILED, Counter


class HybridSearch(Search):
    def __init__(self, settings: HybridSettings, counter: Counter, randomness: Randomness) -> None:
        self.settings, self.counter, self.randomness = settings, counter, randomness
        self.local = settings.local_search(counter)
        self._recorder = Recorder(counter)
        self.steps = self._recorder.steps
        self.most_solutions = settings.solutions
        self._fixed: list[Point] = []
        self._stacked: tuple[Array, Array] = np.empty(0), np.empty(0)
        self._hypervolume = 0.0

    def run(self) -> None:
        """The paper's HybridGreedyOptimizer."""
        with self._recorder:
            regions = self._create_initial_region()
            while self._wants_more() and regions:
                region = regions.pop()
                if found := self._explore_deterministic(region):
                    solution = self._exploit(found)
                    self._fix(solution, opened=regions.split(region, solution))
            while self._wants_more():
                self._fix(self._exploit(self._explore_stochastic()))

    def solutions(self) -> tuple[Array, Array]:
        x, f = self._stacked  # kept, since checkpoints ask for thousands of rows again and again
        if new := self._fixed[len(f) :]:
            new_x, new_f = np.array([p.x for p in new]), np.array([p.f for p in new])
            self._stacked = (
                (np.vstack([x, new_x]), np.vstack([f, new_f])) if len(f) else (new_x, new_f)
            )
        return self._stacked

    def warnings(self) -> list[str]:
        return self.local.warnings()

    def _explore_deterministic(self, region: Region) -> Point | None:
        self._recorder.begin("deterministic", region)
        mean = self.local.mean([point.x for point in region.points])
        start, found = self.local.find(self._is_new, self._exploration_goal(region), mean)
        self._recorder.started_from(start)
        if found is None:
            self._recorder.discarded()
        return found

    def _create_initial_region(self) -> RegionQueue:
        start = anchors.evaluate_start(self.local, self.randomness, self.settings.start)
        self._recorder.started_from(start)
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
            self._recorder.started_from(start)
            self._recorder.found(anchor)
            if self.settings.refine_anchors:
                refined = anchors.refine(self.local, objective, anchor, units)
                found[objective] = anchors.bring_to_box(
                    self.local, objective, refined, reference, units
                )
            is_last = objective == len(found) - 1
            self._fix(found[objective], opened=regions.create(tuple(found)) if is_last else ())
        if self.counter.earlier is not None:
            self._adopt_earlier_solutions(regions)
        units = anchors.objective_units(found, start)
        self._units = units.tolist()
        self._stochastic = StochasticExplorer(
            self.counter, self.randomness, self.settings.stochastic_population, reference, units
        )
        return regions

    def _explore_stochastic(self) -> Point:
        self._recorder.begin("stochastic")
        return self._stochastic.explore(self._fixed, self._is_new)

    def _exploit(self, found: Point) -> Point:
        self._recorder.found(found)
        solution = self.local.minimize(self._exploitation_goal(), found.x)
        # A noisy function may not repeat the value that made `found` new.
        return solution if self._is_new(solution.f) else found

    def _exploration_goal(self, region: Region) -> ScalarObjective:
        return DistanceTo(region.mid, self._units)

    def _exploitation_goal(self) -> ScalarObjective:
        base = self._hypervolume if self.settings.exploitation == "total" else 0.0
        return HypervolumeGain(self._archive, self._units, base)

    def _is_new(self, f: Vector) -> bool:
        if self.settings.strict_dominance:
            return f[0] != FAILED and not self._archive.strictly_dominates(f)
        return self._archive.increment(f) > 0

    def _wants_more(self) -> bool:
        return self.settings.solutions is None or len(self._archive) < self.settings.solutions

    def _fix(self, solution: Point, opened: tuple[Region, ...] = ()) -> None:
        gain = self._archive.increment(solution.f)
        self._recorder.fixed(solution, gain, opened)
        self._keep(solution, gain)

    def _adopt_earlier_solutions(self, regions: RegionQueue) -> None:
        """A resumed run fills the gaps between them. They are not the few best, so they cannot
        count towards a given number of solutions."""
        if self.settings.solutions is None:
            x, f = earlier_front(self.counter)
            solutions = list(map(Point, x, f.tolist()))
            for solution in solutions:
                self._keep(solution, self._archive.increment(solution.f))
            regions.split_at(solutions)

    def _keep(self, solution: Point, gain: float) -> None:
        self._hypervolume += gain
        self._archive.add(solution.f)
        self._fixed.append(solution)
