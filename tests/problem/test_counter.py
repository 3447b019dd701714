"""Constraints, masks and batches, as an algorithm sees them."""

from contextlib import suppress

import numpy as np
import pytest

import h2ma
from h2ma.algorithms.base import Algorithm, Search
from h2ma.problem.counter import FAILED, Counter, StopRun

POINTS = np.random.default_rng(0).uniform(0, 1, (23, 2))


def line(x):
    return np.stack([x[..., 0], 1 - x[..., 0] + x[..., 1]], axis=-1)


def limits(x):
    return np.stack([0.4 - x[..., 1], x[..., 0] - 0.9], axis=-1)


def together(x):
    return np.concatenate([line(x), limits(x)], axis=-1)


FORMS = [
    {"objectives": line, "constraints": limits},
    {"objectives": line, "constraints": limits, "batch": line},
    {"objectives": together, "constraints": 2},
    {"objectives": together, "constraints": 2, "batch": together},
]


class Sampling(Algorithm, Search):
    """Returns all that it evaluated."""

    takes_constraints = True

    def begin(self, counter, randomness):
        self.counter = counter
        return self

    def run(self):
        self.counter.evaluate_many_with_constraints(POINTS)

    def solutions(self):
        f, _ = self.counter.latest_batch()
        return POINTS[: len(f)], f


@pytest.mark.parametrize("form", FORMS)
def test_a_batch_is_cut_at_checkpoints_and_at_the_budget(form):
    seen = []
    problem = h2ma.Problem(lower=[0, 0], upper=[1, 1], **form)
    counter = Counter(problem, 20, [3, 7], lambda _: seen.append(counter.latest_batch()))
    with suppress(StopRun):
        counter.evaluate_many_with_constraints(POINTS)
    assert counter.spent == 20
    for (f, g), rows in zip([*seen, counter.latest_batch()], [3, 7, 20], strict=True):
        np.testing.assert_array_equal(np.hstack([f, g]), together(POINTS[:rows]))
    np.testing.assert_array_equal(problem.evaluate(POINTS), line(POINTS))


@pytest.mark.parametrize("form", FORMS)
def test_only_feasible_solutions_are_returned(form):
    result = h2ma.minimize(h2ma.Problem(lower=[0, 0], upper=[1, 1], **form), Sampling())
    f = line(POINTS[(limits(POINTS) <= 0).all(axis=1)])
    assert result.f.tolist() == sorted(y.tolist() for y in f if (f <= y).all(axis=1).sum() == 1)
    np.testing.assert_array_equal(result.g, limits(result.x))
    assert (result.violation, result.least_violating) == (0, None)


def test_without_a_feasible_point_the_result_gives_the_least_violation():
    problem = h2ma.Problem(line, [0, 0], [1, 1], constraints=lambda x: [x[0] + 1, x[1], -1])
    with pytest.warns(h2ma.H2MAWarning, match="No feasible point"):
        result = h2ma.minimize(problem, Sampling())
    assert result.x.shape == (0, 2) and result.g.shape == (0, 3) and result.hypervolume == 0
    assert result.violation == pytest.approx(POINTS.sum(axis=1).min() + 1)
    assert result.least_violating.tolist() == POINTS[POINTS.sum(axis=1).argmin()].tolist()


@pytest.mark.parametrize("failure", [None, np.nan, np.inf, [0, np.nan]])
def test_a_failed_constraint_fails_the_evaluation(failure):
    problem = h2ma.Problem(line, [0, 0], [1, 1], constraints=lambda x: failure if x[0] else [1, 2])
    counter = Counter(problem, 5)
    assert counter.evaluate_with_constraints(np.zeros(2))[1].tolist() == [1, 2]
    assert np.concatenate(counter.evaluate_with_constraints(np.ones(2))).tolist() == [FAILED] * 4
    assert (counter.spent, counter.failures) == (2, 1)


def test_g_is_empty_without_constraints():
    counter = Counter(h2ma.Problem(line, [0, 0], [1, 1]), 30)
    assert counter.evaluate_with_constraints(POINTS[0])[1].shape == (0,)
    assert counter.evaluate_many_with_constraints(POINTS)[1].shape == (23, 0)


@pytest.mark.parametrize("algorithm", [h2ma.H2MA(), h2ma.NSGA2(), h2ma.SPEA2(), h2ma.SMSEMOA()])
@pytest.mark.parametrize("option", [{"constraints": limits}, {"integer": [True, False]}])
def test_other_algorithms_refuse_and_name_the_one_that_can(algorithm, option):
    with pytest.raises(h2ma.InputError, match="use AdaptiveH2MA"):
        h2ma.minimize(h2ma.Problem(line, [0, 0], [1, 1], **option), algorithm)


@pytest.mark.parametrize(
    ("integer", "mask"),
    [(True, [1, 1]), (False, [0, 0]), ([1, 1], [1, 1]), (np.array([False, True]), [0, 1])],
)
def test_masks(integer, mask):
    problem = h2ma.Problem(line, [0, 0], [1, 1], integer=integer).with_reference([2, 2])
    assert problem.integer_mask.tolist() == mask and problem.integer is all(mask)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"integer": [True]}, "each of the 2 variables"),
        ({"integer": [0, 2]}, "mask"),
        ({"integer": ["int", "real"]}, "mask"),
        ({"integer": [True, False], "dtype": int}, "leave it out"),
        ({"integer": [False, True]}, "whole numbers"),
        ({"constraints": [limits]}, "one function"),
        ({"constraints": {"type": "eq", "fun": limits}}, "equalities"),
        ({"constraints": lambda x: [x[0] <= 1]}, "not True or False"),
        ({"constraints": 1}, "at least 3 values"),
    ],
)
def test_malformed_masks_and_constraints_are_refused(options, message):
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.minimize(h2ma.Problem(line, [0, 0], [1, 1.5], **options), Sampling())
