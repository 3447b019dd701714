import itertools

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.spatial import KDTree

import h2ma
from h2ma.experiments.compute import compute
from h2ma.experiments.scoring import scorer_of
from h2ma.experiments.spec import Experiment


def scorer(problem):
    return scorer_of(Experiment().changed(problem=problem, dimension=4).run_spec("h2ma", 0))


def test_h2mas_stray_after_the_last_piece_of_zdt3_is_counted():
    record = compute(Experiment(("zdt3",)).changed(budget=2000).run_spec("h2ma", 0))
    f = record.front(2000)[0]
    assert f[scorer("zdt3").dominated(f)].tolist() == [pytest.approx([1, 0], abs=1e-6)]
    assert record.column("trace", "dominated")[-1] == 1


@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 2, 3, 4, 6])
def test_the_front_dominates_exactly_the_points_that_are_off_it(number):
    rng = np.random.default_rng(number)
    x = np.column_stack([np.append([0, 1], rng.random(598)), np.zeros(600)])
    x[::2, 1] = rng.random(300) ** 4
    problem = get_problem(f"zdt{number}", n_var=2)
    f = problem.evaluate(x)
    curve = problem.evaluate(np.column_stack([np.linspace(0, 1, 400_001) ** 2, np.zeros(400_001)]))
    front = moocore.filter_dominated(curve)
    distances = KDTree(front).query(f, p=np.inf)[0]
    clear = (distances < 5e-5) | (distances > 2e-4)
    assert 100 < (distances > 1e-4).sum() < 590
    np.testing.assert_array_equal(
        scorer(f"zdt{number}").dominated(f)[clear], distances[clear] > 1e-4
    )


@pytest.mark.parametrize("problem", ["zdt3", "zdt5", "dtlz2", "quadratics"])
def test_no_front_dominates_itself_and_each_dominates_a_raised_copy(problem):
    own = scorer(problem)
    front = own.known.front_points
    assert not own.dominated(front).any()
    assert own.dominated(front + 0.01).all()


def test_the_gap_at_equal_size_is_that_of_the_best_subset():
    result = h2ma.minimize(h2ma.zdt(2, 4), h2ma.H2MA(gradient="analytic", solutions=102))
    best = max(
        moocore.hypervolume(np.delete(result.f, dropped, axis=0), ref=[2, 11])
        for dropped in itertools.combinations(range(102), 2)
    )
    _, gap = scorer("zdt2").added_columns(result.f, result.hypervolume)
    assert gap == pytest.approx(64 / 3 - best, rel=1e-9)


@pytest.mark.parametrize("number", [1, 2, 3, 4, 6])
def test_the_level_of_the_front_is_the_running_minimum_of_its_curve(number):
    x = np.column_stack([np.linspace(0, 1, 100_001) ** 2, np.zeros(100_001)])
    f = get_problem(f"zdt{number}", n_var=2).evaluate(x)
    f = f[np.argsort(f[:, 0])]
    level = scorer(f"zdt{number}").known.level(f[:, 0])
    np.testing.assert_allclose(level, np.minimum.accumulate(f[:, 1]), atol=1e-7)
