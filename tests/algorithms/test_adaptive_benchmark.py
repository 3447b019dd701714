"""The scoring behind docs/adaptive.md, against closed forms and pymoo."""

from dataclasses import replace

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.problems import get_problem

import h2ma
from benchmarks.adaptive import coco, peers, scoring
from benchmarks.adaptive.engineering import design
from benchmarks.adaptive.runs import Runs


def test_shares_are_medians_over_runs_of_the_hypervolume_of_all_points_together():
    known, reference = np.array([[0.0, 1], [1, 0]]), np.array([2.0, 2])
    good, poor, none = np.array([[0.5, 0.5]]), np.array([[1.0, 1.5]]), np.empty((0, 2))
    shares = scoring.median_shares([[good, good, none], [none, poor, good]], known, reference)
    np.testing.assert_allclose(shares, [2.25 / 3.25, 0.5 / 3.25])
    np.testing.assert_allclose(scoring.reference_of(known * [1, 10]), [1.1, 11])


def test_the_best_setting_is_chosen_by_its_mean():
    assert scoring.best_setting(np.array([[1.0, 0.7], [0.0, 0.6]])).tolist() == [0.7, 0.6]


def test_cocos_precision_on_two_spheres_is_the_gap_to_their_known_front():
    """Normalised, their front is sqrt(f1) + sqrt(f2) = 1, whose hypervolume is 5/6."""
    pytest.importorskip("cocoex")
    problem = coco.problem(1, 2, 4)
    result = h2ma.minimize(problem, h2ma.H2MA(solutions=12))
    ideal = result.f.min(axis=0)
    volume = HV(ref_point=np.ones(2))((result.f - ideal) / (problem.reference - ideal))
    assert coco.precision(1, 2, 4, result.x) == pytest.approx(5 / 6 - volume, abs=1e-4)


def test_the_share_of_targets_counts_five_decades_of_ten():
    shares = coco.share_of_targets(np.array([2, 0.11, 0.09, 1e-6, -1]))
    np.testing.assert_allclose(58 * shares, [0, 10, 11, 51, 58])
    assert sum(coco.IS_RUGGED) == 27


def test_a_peer_is_scored_on_the_feasible_points_among_its_first_evaluations():
    f = np.array([[3.0, 3], [0, 0], [2, 4], [1, 1]])
    peer = peers.Peer("", "", "", lambda *_: (f, f, np.array([True, False, True, True])))
    sets = [f.tolist() for _, f in peer(None, (2, 3, 4), 0)]
    assert sets == [[[3, 3]], [[2, 4], [3, 3]], [[1, 1]]]


def test_pymoos_points_are_its_own_and_feasible():
    problem = get_problem("tnk")
    ((x, f),) = peers.pymoo_nsga2(20)(problem, (100,), 0)
    values, g = problem.evaluate(x)
    assert len(x)
    assert (g <= 0).all()
    np.testing.assert_array_equal(values, f)


def test_kept_runs_are_reused_until_the_revision_changes(tmp_path):
    calls = []

    def run(*_):
        calls.append(1)
        return np.ones((1, 2)), np.full((1, 2), len(calls)), np.array([True])

    first = peers.Peer("A", "plain", "1", run)
    asked = (first, first, replace(first, revision="2"))
    assert [Runs(tmp_path)(peer, "P", None, (1,), 0)[0][1][0, 0] for peer in asked] == [1, 1, 2]


def test_the_welded_beams_objectives_are_pymoos():
    x = np.array([0.5, 3, 8, 0.6])
    expected = get_problem("welded_beam").evaluate(x)[0]
    np.testing.assert_allclose(design("Welded beam").evaluate(x)[:2], expected)
