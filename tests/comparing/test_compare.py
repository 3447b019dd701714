"""`h2ma.compare`, on named problems and on a user's own."""

import moocore
import numpy as np
import pandas as pd
import pytest

import h2ma
from h2ma.content import results_table
from h2ma.sharing import recipes
from tests.support import SMALL, computed

ALGORITHMS = [h2ma.H2MA(), h2ma.SMSEMOA(population=10)]


def two_spheres(x):
    return [(x**2).sum(), ((x - 1) ** 2).sum()]


def own_problem(**more):
    return h2ma.Problem(two_spheres, lower=[-1, -1], upper=[2, 2], **more)


@pytest.mark.slow
def test_the_python_lines_under_share_give_the_pages_numbers(capsys):
    settings = {"algorithms": "h2ma,sms1,sms2", "pin": "h2ma:gradient=analytic", "population": 10}
    results = computed(SMALL.changed(problem="zdt1,zdt3", **settings))
    names = {}
    exec(recipes.python_lines(results.study, {}), names)
    (made,) = (value for value in names.values() if hasattr(value, "trace"))
    columns = ["label", "median", "iqr", "p", "mark", "runs"]
    expected = results_table.computed(results, "SMS1").rows
    pd.testing.assert_frame_equal(made.table(against="SMS1")[columns], expected[columns])
    pd.testing.assert_frame_equal(made.table(indicator="gap", at="end"), made.table())
    assert made.trace.groupby(["problem", "label"])["seed"].nunique().tolist() == [1, 1, 3, 3] * 2
    assert "SMS2" in capsys.readouterr().out


def test_runs_on_a_problem_without_a_reference_point_share_one(cache_folder):
    made = h2ma.compare({"spheres": own_problem()}, ALGORITHMS, budget=200, runs=3, seed=5)
    reference, finals = made.references["spheres"], made.trace.query("evaluations == 200")
    expected = [
        moocore.hypervolume(h2ma.minimize(own_problem(), one, 200, seed).f, ref=reference)
        for one, seeds in zip(ALGORITHMS, ([5], [5, 6, 7]), strict=True)
        for seed in seeds
    ]
    assert finals["hypervolume"].tolist() == pytest.approx(expected)
    assert finals["seed"].tolist() == [5, 5, 6, 7]
    assert made.table()["median"].tolist() == pytest.approx([expected[0], np.median(expected[1:])])
    assert "derived from the final sets of all runs" in repr(made)
    assert "\\toprule" in made.to_latex()
    assert {trace.name for trace in made.figure().data} >= {"H2MA", "SMS1, population 10"}
    assert not cache_folder.exists()


def test_a_checkpoint_holds_what_a_run_with_that_budget_gives():
    problem = own_problem(reference=[9, 9])
    made = h2ma.compare([problem], ALGORITHMS[1:], budget=200, runs=1, progress=False)
    for count, hypervolume in made.trace[["evaluations", "hypervolume"]].to_numpy()[::4]:
        assert hypervolume == h2ma.minimize(problem, ALGORITHMS[1], int(count)).hypervolume


@pytest.mark.parametrize(
    ("problems", "algorithms", "message"),
    [
        ("zdt9", ALGORITHMS, "zdt9"),
        ([], ALGORITHMS, "empty"),
        ("zdt1", [h2ma.H2MA(), h2ma.H2MA()], "dict with a label"),
        ("zdt1", [h2ma.H2MA], "H2MA"),
        ([own_problem()], [h2ma.H2MA(gradient="analytic")], "[Jj]acobian"),
    ],
)
def test_a_wrong_argument_is_named_before_anything_runs(problems, algorithms, message):
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.compare(problems, algorithms, budget=100, runs=1)
