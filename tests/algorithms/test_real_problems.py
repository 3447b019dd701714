"""Constraints, mixed variables and batches, from the user's problem to Adaptive H2MA's result."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Integer, Real
from pymoo.problems import get_problem

import h2ma
from tests.support import ROOT, needs_pygmo

ADAPTIVE = h2ma.AdaptiveH2MA()


class Trade:
    """For pygmo: x1 is whole, and the front lies on the constraint x0 + x1 >= 2.5."""

    def fitness(self, x):
        return [x[0], x[1], 2.5 - x[0] - x[1]]

    def get_bounds(self):
        return [0, 0], [4, 4]

    def get_nobj(self):
        return 2

    def get_nic(self):
        return 1

    def get_nix(self):
        return 1


class NamedTrade(ElementwiseProblem):
    def __init__(self, **counts):
        variables = {"real": Real(bounds=(0, 4)), "whole": Integer(bounds=(0, 4))}
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1, **counts)

    def _evaluate(self, x, out):
        assert type(x["whole"]) is int
        *out["F"], out["G"] = Trade().fitness([x["real"], x["whole"]])


def own_trade():
    return h2ma.Problem(
        lambda x: x, [0, 0], [4, 4], constraints=lambda x: 2.5 - x[0] - x[1], integer=[False, True]
    )


def pygmo_trade():
    import pygmo

    return pygmo.problem(Trade())


@pytest.mark.parametrize(
    "make", [own_trade, NamedTrade, pytest.param(pygmo_trade, marks=needs_pygmo)]
)
@pytest.mark.slow
def test_a_mixed_and_constrained_front_is_found_and_resumed(make, tmp_path):
    result = h2ma.minimize(make(), ADAPTIVE, 1500, reference=[5, 5])
    np.testing.assert_allclose(result.x, [[0, 3], [0.5, 2], [1.5, 1], [2.5, 0]], atol=0.02)
    assert result.g.tolist() == [Trade().fitness(x)[2:] for x in result.x]
    assert (result.g <= 0).all()
    for budget in 45, 1500:
        resumed = h2ma.minimize(make(), ADAPTIVE, budget, reference=[5, 5], log=tmp_path / "log")
    np.testing.assert_array_equal(resumed.x, result.x)
    table = pd.read_csv(tmp_path / "log", comment="#")
    np.testing.assert_allclose(table.g1, 2.5 - table.x1 - table.x2, atol=1e-12)


def test_a_pymoo_equality_is_refused():
    with pytest.raises(h2ma.InputError, match="1 equality constraint;"):
        h2ma.minimize(NamedTrade(n_eq_constr=1), ADAPTIVE)


def test_a_vectorised_pymoo_problem_gets_batches_and_one_row_an_evaluation():
    sizes, problem = [], get_problem("osy")
    problem.callback = lambda x, _: sizes.append(len(x))
    result = h2ma.minimize(problem, ADAPTIVE, 700)
    assert sum(sizes) == 700 and max(sizes) >= problem.n_var
    f, g = problem.evaluate(result.x)
    np.testing.assert_array_equal(np.hstack([result.f, result.g]), np.hstack([f, g]))
    assert len(f) > 0 and (g <= 0).all()


def test_an_impossible_problem_reports_its_least_violation():
    problem = h2ma.Problem(lambda x: x, [0, 0], [1, 1], constraints=lambda x: [3 - x.sum()])
    with pytest.warns(h2ma.H2MAWarning, match="No feasible point"):
        result = h2ma.minimize(problem, ADAPTIVE, 300)
    assert len(result.x) == 0
    assert result.violation == 3 - result.least_violating.sum() == pytest.approx(1, abs=0.01)


@needs_pygmo
@pytest.mark.parametrize("size", [0, 4])
@pytest.mark.slow
def test_a_pygmo_population_with_constraints(size):
    import pygmo

    algorithm = pygmo.algorithm(h2ma.PygmoH2MA(ADAPTIVE, 1500, reference=[5, 5]))
    evolved = algorithm.evolve(pygmo.population(Trade(), size, seed=1))
    assert sorted(evolved.get_x()[:, 1]) == [0, 1, 2, 3]
    assert evolved.get_f().tolist() == [Trade().fitness(x) for x in evolved.get_x()]
    assert all(map(evolved.problem.feasibility_f, evolved.get_f()))


@needs_pygmo
def test_a_second_evolve_starts_from_the_population():
    import pygmo

    seen = []

    class Watched(Trade):
        def fitness(self, x):
            seen.append(x.tolist())
            return super().fitness(x)

    algorithm = pygmo.algorithm(h2ma.PygmoH2MA(ADAPTIVE, 100, reference=[5, 5]))
    evolved = algorithm.evolve(pygmo.population(Watched(), 4, seed=1))
    members = evolved.get_x().tolist()
    seen.clear()
    algorithm.evolve(evolved)
    assert len(seen) == 100 and seen[0] in members and seen[1] in members


@pytest.mark.slow
def test_the_manuals_process_pool_gives_the_result_of_one_process(tmp_path):
    manual = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(from concurrent.*?)```", manual, re.DOTALL)
    (tmp_path / "pool.py").write_text(example)
    printed = subprocess.check_output([sys.executable, tmp_path / "pool.py"])
    serial = h2ma.Problem(lambda x: [x @ x, (x - 1) @ (x - 1)], [-2] * 8, [2] * 8)
    assert float(printed) == h2ma.minimize(serial, ADAPTIVE, 500).hypervolume
