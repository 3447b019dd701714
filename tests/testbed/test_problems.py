import math

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem

import h2ma
from h2ma.testbed.quadratics import _Pair
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS, known_problem
from tests.support import central_differences

CONTINUOUS = [name for name, entry in PROBLEMS.items() if not entry.discrete]


def samples(problem, count=20):
    return np.random.default_rng(0).uniform(
        problem.lower, problem.upper, (count, problem.dimension)
    )


@pytest.mark.parametrize("dimension", [2, 30, 1000])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 6])
def test_zdt_agrees_with_pygmo(number, dimension):
    pygmo = pytest.importorskip("pygmo")
    known, theirs = known_problem(f"zdt{number}", dimension), pygmo.zdt(number, dimension)
    ours = known.problem
    x = np.vstack([samples(ours), ours.lower, ours.upper])
    expected = [pygmo.problem(theirs).fitness(row) for row in x]
    np.testing.assert_allclose(ours.evaluate(x), expected, rtol=1e-12, atol=1e-12)
    np.testing.assert_array_equal(ours.evaluate(x), [ours.evaluate(row) for row in x])
    np.testing.assert_array_equal([ours.lower, ours.upper], pygmo.problem(theirs).get_bounds())
    np.testing.assert_allclose(known.p_distance(x), [theirs.p_distance(r) for r in x], atol=1e-9)


def test_zdt5_agrees_with_pygmo():
    pygmo = pytest.importorskip("pygmo")
    known, theirs = known_problem("zdt5", 11), pygmo.zdt(5, 11)
    x = np.random.default_rng(0).integers(0, 2, (50, 80)).astype(float)
    np.testing.assert_allclose(
        h2ma.zdt(5).evaluate(x), [pygmo.problem(theirs).fitness(r) for r in x]
    )
    assert known.p_distance(x).tolist() == pytest.approx([theirs.p_distance(row) for row in x])


def test_zdt5_front_is_what_the_best_strings_give():
    x = np.ones((31, 80))
    x[:, :30] = np.tri(31, 30, -1)
    np.testing.assert_array_equal(h2ma.zdt(5).evaluate(x), known_problem("zdt5", 11).front_points)


def test_dtlz2_agrees_with_pymoo():
    ours = h2ma.benchmark("dtlz2")
    expected = get_problem("dtlz2", n_var=12, n_obj=3).evaluate(samples(ours))
    np.testing.assert_allclose(ours.evaluate(samples(ours)), expected, atol=1e-12)


@pytest.mark.parametrize("dimension", [2, 9])
@pytest.mark.parametrize("name", CONTINUOUS)
def test_jacobian_agrees_with_finite_differences(name, dimension):
    problem = h2ma.benchmark(name, dimension)
    for x in samples(problem, 5):
        expected = central_differences(problem.evaluate, x)
        np.testing.assert_allclose(problem.jacobian(x), expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("name", PAPER_PROBLEMS)
def test_jacobian_is_finite_where_the_slope_is_not(name):
    assert np.isfinite(h2ma.benchmark(name).jacobian(np.zeros(30))).all()


def test_reference_points_are_the_papers():
    assert [h2ma.zdt(n).reference.tolist() for n in (1, 2, 3, 6)] == [[2, 11]] * 4
    assert h2ma.zdt(4).reference.tolist() == [2, 1452]


@pytest.mark.parametrize(
    ("name", "own", "from_11_11"),
    [
        ("zdt1", 65 / 3, 120 + 2 / 3),
        ("zdt2", 64 / 3, 120 + 1 / 3),
        ("zdt3", 22.817795, 128.778116),
        ("zdt4", 2903 + 2 / 3, 120 + 2 / 3),
        ("zdt6", 18.518202, 117.518202),
    ],
)
def test_whole_front_hypervolumes(name, own, from_11_11):
    known = known_problem(name, 30)
    assert known.whole_hypervolume(known.problem.reference) == pytest.approx(own, abs=1e-6)
    assert known.whole_hypervolume(np.array([11.0, 11])) == pytest.approx(from_11_11, abs=1e-6)


@pytest.mark.parametrize("reference", [(2, 2), (0.7, 0.9), (0.43, 3), (3, 0.3), (0.35, 0.95)])
@pytest.mark.parametrize("name", [*PAPER_PROBLEMS, "quadratics"])
@pytest.mark.slow
def test_whole_front_bounds_a_dense_sample_from_any_reference(name, reference):
    known = known_problem(name, 5)
    sampled = moocore.hypervolume(known.front_points, ref=reference)
    assert -1e-12 <= known.whole_hypervolume(np.array(reference, float)) - sampled < 2e-3


@pytest.mark.parametrize("name", PROBLEMS)
def test_only_points_beyond_the_front_fall_short(name):
    known = known_problem(name, 3)
    x = samples(known.problem, 300)
    f = known.problem.evaluate(x.round() if known.problem.integer else x)
    assert known.shortfall(np.vstack([f, known.front_points])).max() < 1e-9
    assert known.shortfall(known.front_points - 0.6).min() > 0.01


def test_dtlz2_whole_front_is_the_box_less_an_eighth_of_a_ball():
    known, reference = known_problem("dtlz2", 12), np.full(3, 1.5)
    assert known.whole_hypervolume(reference) == pytest.approx(1.5**3 - math.pi / 6)
    assert (
        0
        < known.whole_hypervolume(reference)
        - moocore.hypervolume(known.front_points, ref=reference)
        < 0.03
    )


@pytest.mark.parametrize("dimension", [2, 30])
def test_quadratics_pareto_set_is_curved_inside_and_off_the_centre(dimension):
    pair, odds = _Pair(dimension), np.linspace(-15, 15, 61)
    curve = pair.pareto_set(odds)
    assert np.abs(curve).max() < 4.5
    assert np.linalg.norm(curve, axis=1).min() > 0.3
    assert np.linalg.svd(curve - curve[0], compute_uv=False)[1] > 0.1
    assert np.linalg.cond(pair.hessians) == pytest.approx([1000, 1000])
    np.testing.assert_allclose([pair.values(x) for x in curve], pair.front(odds), atol=1e-10)
    one, other = pair.jacobian(curve[30])
    assert one @ other == pytest.approx(-np.linalg.norm(one) * np.linalg.norm(other))


def test_shifted_zdt4_is_not_solved_by_the_centre():
    known = known_problem("zdt4-shifted", 30)
    assert known.p_distance(np.zeros((1, 30)))[0] > 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lower": [0, 2]}, "variable 1 are reversed"),
        ({"lower": [0]}, "lower has 1 bounds and upper has 2"),
        ({"upper": [1, np.inf]}, "upper must be finite"),
        ({"upper": "ab"}, "upper must be a list of numbers"),
        ({"reference": [1]}, "at least 2 objectives"),
        ({"objectives": [sum, sum]}, "one function"),
        ({"upper": [1, 1.5], "integer": True}, "whole numbers"),
    ],
)
def test_a_wrong_definition_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        h2ma.Problem(**{"objectives": lambda x: x, "lower": [0, 0], "upper": [1, 1]} | arguments)
