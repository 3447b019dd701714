"""The paper's table and figures, and the gradient comparison behind Figure 13."""

import re

import numpy as np
import pandas as pd
import pytest

from h2ma.content import gradients, paper_figures
from h2ma.content.blocks import Table
from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER
from h2ma.paper.studies import preset
from h2ma.storage.store import Store
from tests.support import SMALL, computed


def shipped(kind, **settings):
    study = preset(kind, PAPER.changed(**settings))
    return Results(study, Store().find(study.run_specs))


@pytest.fixture(scope="module")
def claims():
    return shipped("claims")


def named(chart, name):
    return [trace for trace in chart.drawing.figure.data if trace["name"] == name]


def test_table_one_has_the_papers_bounds_and_nadir_points(claims):
    (table,) = paper_figures.shown(claims, "table")
    assert table.rows["Nadir point"].tolist() == [*["(2, 11)"] * 3, "(2, 1452)", "(2, 11)"]
    assert table.rows["Range of x2 to xn"].tolist() == [*["[0, 1]"] * 3, "[-5, 5]", "[0, 1]"]


@pytest.mark.parametrize(("number", "problem"), [("8", "zdt1"), ("10", "zdt3"), ("12", "zdt6")])
def test_a_figure_draws_five_percentiles_every_2000_evaluations(claims, number, problem):
    records = [claims.records[PAPER.on(problem).run_spec("spea2", seed)] for seed in range(100)]
    _, pair, *on_rounding = paper_figures.shown(claims, number)
    assert bool(on_rounding) == (problem == "zdt3")
    for chart, indicator in zip(pair.charts, ["hypervolume", "p_distance"], strict=True):
        assert re.fullmatch(rf"Figure {number}\(.\).* on {problem.upper()}", chart.title)
        runs = [record.column("trace", indicator)[-10:] for record in records]
        whiskers, bars, medians = (trace["y"] for trace in named(chart, "SPEA2"))
        drawn = [whiskers[::3], bars[::3], medians, bars[1::3], whiskers[1::3]]
        assert np.allclose(drawn, np.percentile(runs, [0, 25, 50, 75, 100], axis=0), 1e-12, 0)
        assert list(named(chart, "H2MA")[-1]["x"]) == list(range(2000, 20001, 2000))
    assert pair.charts[1].drawing.figure.layout["yaxis"]["type"] == "log"


def test_figure_13_has_zdt1_to_zdt4_and_the_dotted_30_fold_line(claims):
    evaluations, ratio = paper_figures.shown(claims, "13")[1].charts
    line, *curves = evaluations.drawing.figure.data
    assert line["line"]["dash"] == "dot"
    assert np.allclose(line["y"], 30 * line["x"])
    assert list(named(ratio, "30-fold")[0]["y"]) == [30, 30]
    assert [curve["name"] for curve in curves] == ["ZDT1", "ZDT2", "ZDT3", "ZDT4"]
    for curve in curves:
        assert np.allclose(named(ratio, curve["name"])[0]["y"], curve["y"] / curve["x"])


def test_each_listing_opens_its_function(claims):
    for number, (_, _, function) in paper_figures.LISTINGS.items():
        code = paper_figures.shown(claims, number)[1].text
        assert code.startswith(f"def {function.split('.')[1]}(")


@pytest.mark.parametrize(
    ("medians", "span"),
    [
        ({"A": 35.4, "B": np.nan, "C": 16.1, "D": 20}, "16-fold (C) to 35-fold (A)."),
        ({"A": 24.1, "B": 23.9}, "evaluations 24-fold."),
        ({"A": 24.1}, "evaluations 24-fold."),
        ({"A": np.nan}, "Raise the budget."),
    ],
)
def test_the_finding_contrasts_only_savings_that_differ(medians, span):
    assert gradients.finding(pd.Series(medians)).endswith(span)


@pytest.mark.slow
def test_the_savings_without_our_refinement_are_those_of_the_literal_runs():
    study = preset("gradients", PAPER.changed(refine_anchors=False, runs=1))
    literal = Results(study, {s: compute(s) for s in study.run_specs if s.problem == "zdt1"})
    alone, table = gradients.summary(literal), gradients.summary(shipped("gradients"))
    assert table.rows.iloc[0, -1] == pytest.approx(alone.rows["Median ratio"][0], rel=0.03)
    assert table.rows.iloc[0, -1] != table.rows["Median ratio"][0]
    assert gradients.our_part(table)[0].text.startswith("ZDT3 saves more than ZDT4 only because")
    assert not gradients.our_part(alone)
    assert not gradients.our_part(Table("", "", table.rows[table.rows["Problem"] != "ZDT3"]))


@pytest.mark.parametrize(
    ("asked", "shown"),
    [
        ("all", "ZDT1 ZDT2 ZDT3 ZDT4 ZDT6"),
        ("zdt3", "ZDT3 ZDT1 ZDT2 ZDT4 ZDT6"),
        ("zdt2,zdt6", "ZDT2 ZDT6"),
        ("zdt2,zdt5", "ZDT2"),
    ],
)
def test_gradients_shows_the_problems_that_were_asked_for(asked, shown):
    results = computed(preset("gradients", SMALL.changed(problem=asked, runs=1, budget=200)))
    _, pair, table, _ = gradients.comparison(results)
    assert table.rows["Problem"].tolist() == shown.split()
    assert [trace["name"] for trace in pair.charts[1].drawing.figure.data[1:]] == shown.split()
    assert "includes a Jacobian" in pair.charts[0].legend


def test_a_budget_with_nothing_to_compare_draws_no_chart_and_drops_no_problem():
    results = computed(preset("gradients", PAPER.changed(budget=10, runs=1)))
    finding, pair, table, _ = gradients.comparison(results)
    assert not pair.charts
    assert table.rows["Problem"].tolist() == ["ZDT1", "ZDT2", "ZDT3", "ZDT4", "ZDT6"]
    assert "Raise the budget" in finding.text
