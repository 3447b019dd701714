import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem

import h2ma


class Line(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1)
        self.calls = 0

    def _evaluate(self, x, out):
        self.calls += 1
        out["F"] = [x[0], 1 - x[0] + x[1] + x[2]]
        out["dF"] = np.array([[1, 0, 0], [-1, 1, 1]])


class Named(ElementwiseProblem):
    def __init__(self, **variables):
        super().__init__(vars=variables, n_obj=2)
        self.kinds = set()

    def _evaluate(self, x, out):
        self.kinds |= {type(value) for value in x.values()}
        out["F"] = [x["size"], 4 - x["size"] + x["waste"]]


def test_analytic_mode_uses_df():
    problem = Line()
    result = h2ma.minimize(problem, h2ma.H2MA("analytic", solutions=9))
    np.testing.assert_allclose(result.x, np.outer(np.linspace(0, 1, 9), [1, 0, 0]), atol=1e-12)
    assert problem.calls == result.evaluations
    assert result.evaluations < h2ma.minimize(Line(), h2ma.H2MA(solutions=9)).evaluations / 2


def test_analytic_mode_without_df_is_refused():
    with pytest.raises(h2ma.InputError, match="dF"):
        h2ma.minimize(get_problem("zdt1"), h2ma.H2MA("analytic"))


@pytest.mark.parametrize(
    ("size", "waste", "kinds"),
    [
        (Real(bounds=(0, 4)), Real(bounds=(0, 1)), {float}),
        (Integer(bounds=(0, 4)), Integer(bounds=(0, 9)), {int}),
        (Integer(bounds=(0, 4)), Binary(), {int, bool}),
    ],
)
def test_named_variables_of_one_kind(size, waste, kinds):
    problem = Named(size=size, waste=waste)
    result = h2ma.minimize(problem, h2ma.H2MA(solutions=5), 2000, reference=[5, 5])
    np.testing.assert_allclose(result.x, [[size, 0] for size in range(5)], atol=1e-6)
    assert problem.kinds == kinds


@pytest.mark.parametrize(
    ("waste", "message"),
    [
        (Integer(bounds=(0, 1)), "mix of integer and continuous variables; use AdaptiveH2MA"),
        (Choice(options=[0, 1]), "'waste' is a Choice"),
        (Real(), "no bounds"),
    ],
)
def test_other_named_variables_are_refused(waste, message):
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.minimize(Named(size=Real(bounds=(0, 4)), waste=waste))
