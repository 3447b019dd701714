"""Adaptive H2MA with small budgets, constraints, mixed variables, known designs and batches."""

import numpy as np
import pytest

import h2ma

pytestmark = pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")

ADAPTIVE = h2ma.AdaptiveH2MA()


def bowls(x):
    """From (2, 2) its front, sqrt(f1) + sqrt(f2) = 1, has a hypervolume of 4 - 1/6."""
    first, second = ((x - 0.2) ** 2).mean(axis=-1), ((x - 0.7) ** 2).mean(axis=-1)
    return np.stack([first, second], axis=-1) / 0.25


def unit_box(function, n, reference=(2, 2), **options):
    return h2ma.Problem(function, [0] * n, [1] * n, reference, **options)


def outside_a_circle(n=4):
    """The front is a quarter of the unit circle, all of it on the constraint."""
    return unit_box(
        lambda x: x[:2] + ((x[2:] - 0.3) ** 2).sum(),
        n,
        (1, 1),
        constraints=lambda x: [1 - x[0] ** 2 - x[1] ** 2],
    )


def in_a_small_ball(n=4):
    """No sample of the box is feasible."""
    return unit_box(lambda x: x[:2], n, constraints=lambda x: [((x - 0.9) ** 2).sum() - 0.02**2])


def test_a_hundred_evaluations_find_most_of_a_smooth_front():
    assert h2ma.minimize(unit_box(bowls, 5), ADAPTIVE, 100).hypervolume > 4 - 1 / 6 - 0.03


def test_a_hundred_evaluations_cope_with_rounding_and_a_flat_penalty():
    def design(x):  # the front is the 11 points (k, 1e6 (10 - k)), at x[2] = 0
        size = round(40 * x[0]) + round(40 * x[1])
        return [size + 5 * x[2], 1e6 * max(10 - size, 0)]

    result = h2ma.minimize(unit_box(design, 3, (11, 11e6)), ADAPTIVE, 100)
    assert result.hypervolume > 0.9 * 66e6


@pytest.mark.slow
@pytest.mark.parametrize("n", [4, 25])
def test_it_follows_a_front_that_lies_on_a_constraint(n):
    result = h2ma.minimize(outside_a_circle(n), ADAPTIVE, 3000)
    assert ((result.x[:, :2] ** 2).sum(axis=1) >= 1).all()
    assert 0.92 < result.hypervolume / (1 - np.pi / 4) < 1


@pytest.mark.parametrize("n", [4, 25])
def test_it_finds_a_small_feasible_region(n):
    result = h2ma.minimize(in_a_small_ball(n), ADAPTIVE, 400 if n == 4 else 1500)
    assert (((result.x - 0.9) ** 2).sum(axis=1) <= 0.02**2).all()
    np.testing.assert_allclose(result.f.min(axis=0), 0.88, atol=2e-3)


def test_without_a_feasible_point_it_finds_the_least_violation():
    problem = unit_box(bowls, 3, constraints=lambda x: [1 + ((x - 0.8) ** 2).sum(), -1])
    result = h2ma.minimize(problem, h2ma.AdaptiveH2MA(solutions=3), 500)
    assert len(result.f) == 0
    assert result.violation == pytest.approx(1, abs=1e-4)


def test_a_constraint_that_gives_no_slope_and_a_function_that_fails():
    def failing(x):
        return bowls(x) if x[1] > 0.1 else np.nan

    problem = unit_box(failing, 2, constraints=lambda x: [float(x[0] > 0.3)])
    result = h2ma.minimize(problem, ADAPTIVE, 600)
    assert result.x[:, 0].max() == pytest.approx(0.3, abs=0.02)
    assert result.failed_evaluations < 100


@pytest.mark.slow
@pytest.mark.parametrize("problem", [outside_a_circle(), in_a_small_ball()])
def test_a_constrained_checkpoint_is_the_result_of_the_shorter_run(problem):
    algorithm, seen = h2ma.AdaptiveH2MA(solutions=5), []
    h2ma.minimize(problem, algorithm, 500, callback=seen.append, callback_every=1)
    for progress in (seen[k] for k in (0, 4, 9, 40, 411)):
        shorter = h2ma.minimize(problem, algorithm, progress.evaluations)
        np.testing.assert_array_equal(progress.x, shorter.x)


def test_no_feasible_evaluation_is_lost_while_the_run_opens():
    calls, seen = [], []

    def function(x):
        calls.append(x.copy())
        return [x[0], 1 - x[0]]

    problem = unit_box(function, 3, constraints=lambda x: [x[1] - 0.6])
    h2ma.minimize(problem, ADAPTIVE, 20, callback=seen.append, callback_every=1)
    for progress in seen:
        feasible = {x[0] for x in calls[: progress.evaluations] if x[1] <= 0.6}
        assert set(progress.x[:, 0]) == feasible


@pytest.mark.parametrize("constraints", [None, lambda x: [x[1] - x[2] - 5]])
@pytest.mark.slow
def test_mixed_variables(constraints):
    calls = []

    def function(x):
        calls.append(x.copy())
        cost = (x[1] - 7) ** 2 + (x[2] - 2.345) ** 2
        return [x[0] + cost, 4 - x[0] + cost]

    mask = [True, True, False]
    problem = h2ma.Problem(function, [0] * 3, [4, 9, 9], integer=mask, constraints=constraints)
    result = h2ma.minimize(problem, ADAPTIVE, 800)
    assert not (np.array(calls)[:, :2] % 1).any()
    np.testing.assert_allclose(result.x, [[k, 7, 2.345] for k in range(5)], atol=0.01)


@pytest.mark.parametrize("rows", [0, slice(None)])
def test_known_designs_are_evaluated_first_and_exactly(rows):
    start, calls = np.random.default_rng(0).uniform(0.1, 0.7, (5, 3))[rows], []

    def function(x):
        calls.append(x.copy())
        return [x[0], -x[0]]

    problem = h2ma.Problem(function, [-0.3] * 3, [0.9] * 3)
    result = h2ma.minimize(problem, h2ma.AdaptiveH2MA(start=start), 30)
    designs = np.atleast_2d(start).tolist()
    assert np.array(calls)[: len(designs)].tolist() == designs
    assert all(design in result.x.tolist() for design in designs)


def test_a_known_design_leads_to_a_basin_that_nothing_else_points_to():
    def needle(x):
        depth = min(1, 1e4 * ((x[1:] - 0.123) ** 2).sum())
        return [x[0] + depth, 1 - x[0] + depth]

    algorithm = h2ma.AdaptiveH2MA(start=[0.5, 0.125, 0.12, 0.125])
    assert h2ma.minimize(unit_box(needle, 4), algorithm, 1000).hypervolume > 3.4


@pytest.mark.parametrize(("start", "first"), [("center", [0.5, 0.5]), (0.25, [0.25, 0.25])])
def test_h2mas_starts_mean_the_same(start, first):
    result = h2ma.minimize(unit_box(bowls, 2), h2ma.AdaptiveH2MA(start=start), 1)
    assert result.x.tolist() == [first]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([0], "one value for each variable: 2, not 1"),
        ([[0, 0], [0, 2]], r"Design 2 of start has x\[1\] outside the bounds"),
        ([0.5, 0.5], r"whole number at x\[0\]"),
        ([0, np.nan], "must be finite"),
        ([], "start must be"),
        ("corner", "start must be"),
    ],
)
def test_a_bad_start_is_named(start, message):
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.minimize(unit_box(bowls, 2, integer=[True, False]), h2ma.AdaptiveH2MA(start=start))


def test_analytic_gradients_refuse_constraints():
    problem = unit_box(lambda x: x, 2, jacobian=lambda x: np.eye(2), constraints=lambda x: [-1])
    with pytest.raises(h2ma.InputError, match="no derivatives of the constraints"):
        h2ma.minimize(problem, h2ma.AdaptiveH2MA("analytic"))


def test_probes_and_generations_go_out_as_batches_with_the_same_results():
    sizes = []

    def batch(x):
        sizes.append(len(x))
        return np.array([bowls(row) for row in x])

    together = h2ma.minimize(unit_box(bowls, 24, batch=batch), ADAPTIVE, 1500)
    alone = h2ma.minimize(unit_box(bowls, 24), ADAPTIVE, 1500)
    np.testing.assert_array_equal(together.x, alone.x)
    assert together.spending == alone.spending
    assert {24, 12} <= set(sizes)  # a set of probes, and CMA-ES's first population
