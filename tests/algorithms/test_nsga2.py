"""The built-in NSGA-II, beside pygmo's."""

import sys

import moocore
import numpy as np
import pytest
from scipy import stats

import h2ma
from h2ma.algorithms.evolution.nsga2 import crowded_fitness, crowding_distances
from h2ma.experiments.compute import compute
from h2ma.experiments.run_spec import RunSpec
from tests.support import needs_pygmo

PYGMOS = RunSpec("zdt1", 4, 400, None, "nsga2", (), "paper", 0.0, 0)
BUILT_IN = PYGMOS._replace(changes=(("built_in", True),))


def test_crowding_distances_of_a_worked_example():
    f = np.array([[0, 8], [5, 9], [1, 4], [4, 0], [2, 2], [9, 9]], float)
    distances = crowding_distances(f, moocore.pareto_rank(f))
    np.testing.assert_allclose(distances, [np.inf, np.inf, 2 / 4 + 6 / 8, np.inf, 5 / 4, np.inf])


def test_equal_points_have_a_fitness():
    assert sorted(crowded_fitness(np.ones((4, 2)))) == [0, 0, 0.5, 0.5]


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_fronts_and_crowding_agree_with_pygmo(objectives):
    pygmo = pytest.importorskip("pygmo")
    f = np.random.default_rng(objectives).random((200, objectives))
    fitness, theirs = crowded_fitness(f), pygmo.sort_population_mo(f)
    assert (np.diff(fitness[theirs]) >= 0).all()
    distances = crowding_distances(f, moocore.pareto_rank(f))
    for front in pygmo.fast_non_dominated_sorting(f)[0]:
        expected = pygmo.crowding_distance(f[front]) if len(front) > 1 else np.inf
        np.testing.assert_allclose(distances[front], expected)


@needs_pygmo
@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 2, 3, 4, 6])
def test_its_results_match_pygmos_in_distribution(number):
    """Mid-run, where results spread most. The last line shows that the test can tell a fault."""

    def hypervolumes(**options):
        algorithm, problem = h2ma.NSGA2(population=20, **options), h2ma.zdt(number, 10)
        return [h2ma.minimize(problem, algorithm, 800, seed).hypervolume for seed in range(60)]

    theirs = hypervolumes()
    assert stats.ks_2samp(theirs, hypervolumes(built_in=True)).pvalue > 1e-3
    weakened = hypervolumes(built_in=True, crossover_probability=0.2)
    assert stats.ks_2samp(theirs, weakened).pvalue < 1e-3


def test_without_pygmo_the_library_runs_it_and_says_so(monkeypatch):
    problem = h2ma.zdt(1, 4)
    chosen = h2ma.minimize(problem, h2ma.NSGA2(built_in=True), 400)
    monkeypatch.setitem(sys.modules, "pygmo", None)
    with pytest.warns(h2ma.H2MAWarning, match="built-in NSGA-II"):
        result = h2ma.minimize(problem, h2ma.NSGA2(), 400)
    np.testing.assert_array_equal(result.x, chosen.x)


def test_it_never_runs_under_pygmos_key(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygmo", None)
    assert PYGMOS.build_algorithm() == h2ma.NSGA2()  # so that settings can still be checked
    assert BUILT_IN.key != PYGMOS.key
    assert RunSpec.from_json(BUILT_IN.to_json()) == BUILT_IN
    assert compute(BUILT_IN).last_checkpoint == 400
    with pytest.raises(h2ma.H2MAError, match="needs pygmo"):
        compute(PYGMOS)
