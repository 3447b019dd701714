from itertools import combinations

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from h2ma.indicators.archive import make_archive
from h2ma.indicators.sets import hypervolume, igd_plus, non_dominated
from h2ma.indicators.subset import best_subset_hypervolume
from h2ma.testbed.registry import known_problem
from tests.support import central_differences


def grid_points(objectives):
    """Small whole numbers make ties common, and some fall outside a reference of 6."""
    point = st.lists(st.integers(0, 7), min_size=objectives, max_size=objectives)
    return st.lists(point, min_size=1, max_size=14).map(lambda rows: np.array(rows, float))


@given(st.integers(2, 4).flatmap(grid_points))
def test_increments_are_differences_of_moocores_hypervolume(points):
    reference = np.full(points.shape[1], 6.0)
    archive, total = make_archive(reference), 0.0
    for count, point in enumerate(points, 1):
        assert archive.strictly_dominates(point) == (points[: count - 1] < point).all(axis=1).any()
        total += archive.increment(point.tolist())
        archive.add(point.tolist())
        assert total == moocore.hypervolume(points[:count], ref=reference)
        assert len(archive) == moocore.is_nondominated(points[:count]).sum()


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_gradient_agrees_with_finite_differences_of_moocore(objectives):
    rng, reference = np.random.default_rng(objectives), np.full(objectives, 0.95)
    points = rng.dirichlet(np.ones(objectives), 25)
    archive = make_archive(reference)
    for point in points:
        archive.add(point.tolist())
    sloped = 0
    for y in rng.dirichlet(np.ones(objectives), 40) * rng.uniform(0.6, 1.3, (40, 1)):
        expected = central_differences(
            lambda v: moocore.hypervolume(np.vstack([points, v]), ref=reference), y, 1e-7
        )
        np.testing.assert_allclose(archive.gradient(y.tolist()), expected, atol=1e-6)
        sloped += np.abs(expected).max() > 1e-3
    assert sloped > 15


@given(grid_points(2), st.integers(1, 4))
def test_best_subset_equals_exhaustive_search(points, size):
    reference = np.array([6.5, 7.5])
    subsets = combinations(points, min(size, len(points)))
    best = max(moocore.hypervolume(np.array(subset), ref=reference) for subset in subsets)
    assert best_subset_hypervolume(points, reference, size) == pytest.approx(best)


def test_best_100_points_on_zdt1_approach_the_published_optimum():
    best = best_subset_hypervolume(
        known_problem("zdt1", 30).front_points, np.array([11.0, 11]), 100
    )
    assert 120.662137 - 5e-5 < best <= 120.662137


def test_set_indicators_on_a_worked_case_leave_their_input_alone():
    f = np.array([[2.0, 1], [1, 2], [2, 2], [1, 2], [0, 9]])
    before = f.copy()
    assert hypervolume(f, np.array([3.0, 3])) == 3
    assert f[non_dominated(f)].tolist() == [[0, 9], [1, 2], [2, 1]]
    assert hypervolume(f[:0], np.array([3.0, 3])) == 0
    np.testing.assert_array_equal(f, before)


@pytest.mark.parametrize("rows", [1, 100, 3000])
@pytest.mark.parametrize("digits", [1, 16])
def test_the_two_objective_short_cuts_agree_with_moocore(rows, digits):
    rng = np.random.default_rng(rows)
    f, front = rng.random((rows, 2)).round(digits) + 0.1, rng.dirichlet([1, 1], 200) * 0.4
    reference = np.array([1.0, 1.2])
    assert hypervolume(f, reference) == pytest.approx(moocore.hypervolume(f, ref=reference), 1e-14)
    assert igd_plus(f, front) == pytest.approx(moocore.igd_plus(f, ref=front), 1e-14)


@pytest.mark.parametrize("objectives", [3, 4])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_a_large_archive_agrees_with_moocore(objectives, is_sorted):
    rng, reference = np.random.default_rng(objectives), np.full(objectives, 0.9)
    points = (rng.dirichlet(np.ones(objectives), 600) * rng.uniform(1, 1.2, (600, 1))).round(2)
    points = np.unique(points, axis=0) if is_sorted else points
    archive, total = make_archive(reference), 0.0
    for point in points.tolist():
        total += archive.increment(point)
        archive.add(point)
    assert total == pytest.approx(moocore.hypervolume(points, ref=reference), rel=1e-12)
    assert len(archive) == moocore.is_nondominated(points).sum()
