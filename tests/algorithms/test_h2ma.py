import gc

import moocore
import numpy as np
import pytest
import scipy.optimize

import h2ma
from h2ma.algorithms.hybrid import scipy_solver
from h2ma.algorithms.hybrid.hill_climbing import HillClimbing
from h2ma.algorithms.hybrid.regions import Point, RegionQueue
from h2ma.algorithms.minimize import Run
from h2ma.problem.counter import Counter
from h2ma.testbed.registry import PAPER_PROBLEMS, known_problem


def solve(name, dimension=30, budget=20_000, seed=0, **parameters):
    known = known_problem(name, dimension)
    result = h2ma.minimize(known.problem, h2ma.H2MA(**parameters), budget, seed)
    gap = known.whole_hypervolume(result.reference) - result.hypervolume
    return result, gap, known.p_distance(result.x) if known.p_distance else None


@pytest.mark.parametrize("gradient", ["numeric", "analytic"])
@pytest.mark.parametrize(
    ("name", "most"), [("zdt1", 2.5e-3), ("zdt2", 2.5e-3), ("zdt3", 3e-2), ("zdt4", 2.5e-3)]
)
@pytest.mark.slow
def test_zdt1_to_4_are_solved_on_the_front_without_chance(name, most, gradient):
    result, gap, distances = solve(name, gradient=gradient)
    assert 0 < gap <= most
    assert distances.max() <= 1e-6
    assert not result.stochastic
    assert result.evaluations == 20_000


def test_zdt6_turns_stochastic_at_once_and_is_solved():
    runs = [solve("zdt6", seed=seed) for seed in range(11)]
    assert np.median([gap for _, gap, _ in runs]) <= 2.5e-2
    assert len({gap for _, gap, _ in runs}) == 11
    assert [step.phase for step in runs[0][0].steps[:3]] == ["anchor", "anchor", "stochastic"]


@pytest.mark.parametrize("dimension", [2, 5, 200, 1000])
@pytest.mark.parametrize("name", PAPER_PROBLEMS)
@pytest.mark.slow
def test_other_dimensions(name, dimension):
    result, gap, _ = solve(name, dimension, budget=4000, gradient="analytic")
    assert 0 < gap < (0.3 if name == "zdt6" else 0.1)  # the anchors alone leave 7.5 on ZDT6
    assert result.x.shape[1] == dimension


@pytest.mark.parametrize("budget", [1, 2, 31, 32])
@pytest.mark.filterwarnings("ignore:There is no solution")
def test_a_budget_too_small_for_one_point_gives_an_empty_result(budget):
    result, _, _ = solve("zdt1", budget=budget)
    assert (result.x.shape, result.f.shape) == ((0, 30), (0, 2))
    assert (result.hypervolume, result.evaluations) == (0, budget)


def test_the_literal_first_anchor_stays_off_the_front():
    assert solve("zdt1", budget=1000, refine_anchors=False)[0].f[0].tolist() == [0, 5.5]
    assert solve("zdt1", budget=1000)[0].f[0].tolist() == [0, 1]


def test_the_first_exploitation_finds_the_closed_form_optimum():
    # Between the anchors of ZDT1 the gain is (1 - t) sqrt(t), which peaks at t = 1/3.
    step = solve("zdt1", gradient="analytic", solutions=3)[0].steps[2]
    assert step.region.mid == (0.5, 0.5)
    assert step.end.f[0] == pytest.approx(1 / 3, abs=1e-5)
    assert step.gain == pytest.approx(2 / 3 / 3**0.5)


@pytest.mark.parametrize("wanted", [1, 2, 17])
def test_it_stops_at_the_wanted_number_of_solutions(wanted):
    result, _, _ = solve("zdt3", solutions=wanted)
    assert len(result.f) == wanted
    assert result.evaluations == result.steps[-1].evaluations < 20_000


@pytest.mark.parametrize("name", ["zdt3", "zdt6", "dtlz2", "zdt5"])
@pytest.mark.slow
def test_steps_account_for_every_evaluation_and_all_the_hypervolume(name):
    result, _, _ = solve(name, dimension=5, budget=3000)
    costs = [step.exploration + step.exploitation for step in result.steps]
    assert np.cumsum(costs).tolist() == [step.evaluations for step in result.steps]
    assert sum(costs) == 3000
    total = sum(step.gain for step in result.steps)
    assert total == pytest.approx(moocore.hypervolume(result.f, ref=result.reference), rel=1e-12)
    assert all(s.gain > 0 for s in result.steps if s.outcome == "fixed" and s.phase != "anchor")


def test_the_largest_open_region_always_goes_next():
    waiting = {}
    steps = solve("zdt3", dimension=3, budget=3000)[0].steps
    for step in steps:
        if step.region:
            assert step.region.volume == max(waiting.values())
            del waiting[step.region.number]
        waiting |= {region.number: region.volume for region in step.opened}
    assert any(step.outcome == "discarded" for step in steps)


def test_a_minimum_region_volume_brings_the_stochastic_phase_forward():
    result, _, _ = solve("zdt1", dimension=3, budget=1000, min_region_volume=0.01)
    assert min(region.volume for step in result.steps for region in step.opened) >= 0.01
    assert result.stochastic


def test_a_probe_can_end_exploration():
    # The mean of the anchors gives (0.5, 1), which ties with (0, 1); its first probe is new.
    def ledge(x):
        return [x[0], 1 - 2 * max(x[0] - 0.5, 0) - 1e-3 * (x[0] > 0.5)]

    problem = h2ma.Problem(ledge, [0, 0], [1, 1], [2, 2])
    step = h2ma.minimize(problem, h2ma.H2MA(solutions=3), budget=500).steps[2]
    assert step.exploration == 2
    assert step.found.x.tolist() == [0.5 + 1e-8, 0.5]


def test_a_region_of_three_points_splits_into_three():
    corners = [Point(np.zeros(1), f) for f in np.eye(3).tolist()]
    regions = RegionQueue([9, 9, 9])
    (first,) = regions.create(tuple(corners))
    assert (first.volume, first.mid) == (1, (1 / 3,) * 3)
    children = regions.split(regions.pop(), Point(np.zeros(1), [0.5, 0.25, 0.125]))
    assert [child.volume for child in children] == [0.125, 0.25, 0.5]
    assert regions.pop().volume == 0.5
    assert regions.create((corners[0], corners[1], corners[1])) == ()


@pytest.mark.parametrize("gradient", ["numeric", "analytic"])
def test_three_objectives(gradient):
    result, gap, distances = solve("dtlz2", dimension=6, budget=4000, gradient=gradient)
    assert 0 < gap < 0.15
    assert distances.max() < 1e-6
    assert all(len(step.region.points) == 3 for step in result.steps if step.region)


def test_four_objectives_find_the_simplex_between_four_optima():
    problem = h2ma.Problem(lambda x: ((x - np.eye(4)) ** 2).sum(axis=1), [-2] * 4, [3] * 4, [3] * 4)
    result = h2ma.minimize(problem, h2ma.H2MA(solutions=15), budget=5000)
    assert result.f.shape == (15, 4)
    np.testing.assert_allclose(result.x.sum(axis=1), 1, atol=1e-2)


def test_hill_climbing_finds_the_exact_front_of_an_integer_problem():
    def objectives(x):
        assert not (x % 1).any()
        return [x[0] ** 2 + (x[1] - 7) ** 2, (x[0] - 6) ** 2 + (x[1] - 7) ** 2]

    problem = h2ma.Problem(objectives, [-20, -20], [20, 20], [50, 50], integer=True)
    result = h2ma.minimize(problem, h2ma.H2MA(solutions=7))
    assert result.x.tolist() == [[k, 7] for k in range(7)]
    assert not result.stochastic


def test_the_mean_of_two_bit_strings_is_midway_between_them():
    one, other = np.array([0.0, 0, 0, 0, 1, 0]), np.array([1.0, 1, 1, 1, 1, 0])
    mean = HillClimbing(Counter(h2ma.zdt(5), 1)).mean([one, other])
    assert (mean != one).sum() == (mean != other).sum() == 2


@pytest.mark.parametrize("name", ["zdt3", "zdt6", "zdt4-shifted", "quadratics"])
@pytest.mark.parametrize("gradient", ["numeric", "analytic"])
def test_stepping_scipys_routine_evaluates_what_its_minimize_does(name, gradient, monkeypatch):
    """With a new SciPy, this tells whether it can join `_KNOWN_RELEASES`."""
    monkeypatch.setattr(scipy_solver, "_KNOWN_RELEASES", (scipy.__version__,))

    def evaluated():
        run = Run(h2ma.benchmark(name, 5), h2ma.H2MA(gradient=gradient), 1500, 0)
        run.finish()
        return run.counter.evaluated()

    with monkeypatch.context() as patch:
        patch.delattr(scipy.optimize, "minimize")  # so that this run cannot take the fallback
        stepped = evaluated()
    monkeypatch.setattr(scipy_solver, "_KNOWN_RELEASES", ())
    monkeypatch.delattr(scipy_solver, "_step_through")  # and this one must
    np.testing.assert_array_equal(stepped, evaluated())


def test_a_scipy_with_64_bit_integers_is_not_stepped(monkeypatch):
    monkeypatch.setattr(scipy.linalg.lapack, "HAS_ILP64", True)
    monkeypatch.delattr(scipy_solver, "_step_through")
    points = []

    def bowl(x):
        points.append(x.copy())
        return x @ x, 2 * x

    scipy_solver.solve(bowl, np.full(2, 2.0), np.ones(2), np.full(2, 3.0), 1e-9, 1e-5)
    assert points[-1].tolist() == [1, 1]


def test_the_installed_scipy_is_one_whose_routine_is_stepped():
    assert scipy.__version__.startswith(scipy_solver._KNOWN_RELEASES)


@pytest.mark.parametrize("enabled", [False, True])
def test_a_run_leaves_the_garbage_collector_as_it_was_even_after_an_error(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(ZeroDivisionError):
            h2ma.minimize(h2ma.zdt(1), callback=lambda _: 1 / 0)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
