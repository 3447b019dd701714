"""The results table, against SciPy and moocore from the runs' own points."""

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import h2ma
from h2ma.analysis.results_table import results_table
from h2ma.content import results_table as content
from tests.support import SMALL, computed, made_up_traces

PROBLEMS = {"zdt1": 1, "zdt2": 2, "zdt3": 3, "zdt4": 4, "zdt6": 6}
SERIES = {
    "H2MA": h2ma.H2MA(),
    "H2MA, analytic": h2ma.H2MA(gradient="analytic"),
    "SPEA2": h2ma.SPEA2(population=10),
    "SMS1": h2ma.SMSEMOA(population=10),
}
RUNS = 8


def hypervolumes(number, algorithm):
    problem = h2ma.zdt(number, 4)
    runs = [h2ma.minimize(problem, algorithm, 200, seed) for seed in range(RUNS)]
    distinct = runs if runs[0].stochastic else runs[:1]
    return np.array([moocore.hypervolume(run.f, ref=problem.reference) for run in distinct])


def p_value(own, base):
    if len(own) > 1:
        return stats.mannwhitneyu(own, base).pvalue
    return stats.binomtest(int((base < own).sum()), int((base != own).sum())).pvalue


@pytest.mark.slow
def test_the_table_agrees_with_scipy_from_the_raw_runs():
    settings = {"problem": "all", "runs": RUNS, "budget": 200, "population": 10}
    results = computed(SMALL.changed(pin="h2ma:gradient=analytic", **settings))
    table = content.computed(results, "SMS1", "hypervolume")
    medians = []
    for problem, number in PROBLEMS.items():
        rows = table.rows[table.rows["problem"] == problem].set_index("label")
        samples = {label: hypervolumes(number, one) for label, one in SERIES.items()}
        medians.append([np.median(values) for values in samples.values()])
        assert rows.index.tolist() == list(SERIES)
        assert rows["median"].tolist() == pytest.approx(medians[-1], rel=1e-12)
        assert rows["iqr"].tolist() == pytest.approx([stats.iqr(v) for v in samples.values()])
        assert rows["best"].tolist() == [median == max(medians[-1]) for median in medians[-1]]
        base, adjusted = samples.pop("SMS1"), 0.0
        ordered = sorted(samples, key=lambda label: p_value(samples[label], base))
        for left, label in zip((3, 2, 1), ordered, strict=True):
            adjusted = min(max(adjusted, left * p_value(samples[label], base)), 1)
            better = np.median(samples[label]) > np.median(base)
            assert rows["p"][label] == pytest.approx(adjusted)
            assert rows["mark"][label] == ("=" if adjusted >= 0.05 else "+" if better else "-")
    assert set(table.rows["mark"]) >= {"+", "=", ""}
    ranks = stats.rankdata(-np.array(medians), axis=1)
    assert table.ranks.mean().tolist() == pytest.approx(ranks.mean(axis=0))
    assert table.friedman == pytest.approx(stats.friedmanchisquare(*np.array(medians).T).pvalue)


def test_copies_of_one_run_are_one_observation():
    traces = made_up_traces(h2ma=[[1]] * 5, spea2=[[2], [3], [4], [5], [6]])
    assert results_table(traces, "H2MA").rows["test"].tolist() == ["", "Mann-Whitney"]
    traces["deterministic"] = traces["algorithm"] == "h2ma"
    rows = results_table(traces, "H2MA").rows
    assert (rows["test"][1], rows["p"][1], rows["runs"].tolist()) == ("Sign test", 2 / 32, [1, 5])


def test_series_are_tested_at_equal_cost_only():
    traces = made_up_traces(h2ma=[[5 + i, 0] for i in range(6)], spea2=[[i / 2] for i in range(6)])
    at_the_end, at_2000 = (results_table(traces, "H2MA", at=at) for at in (None, 2000))
    assert (at_the_end.rows["mark"][1], len(at_the_end.ranks)) == ("", 0)
    assert "SPEA2 after 2,000" in content.printed(at_the_end, {"zdt1": "ZDT1"}).caption
    assert at_2000.rows["mark"][1] == "+"


@pytest.mark.parametrize(
    ("exact", "rivals", "needed"), [(True, 1, 6), (True, 4, 8), (False, 1, 4), (False, 4, 5)]
)
def test_too_few_runs_are_named_with_the_number_that_is_enough(exact, rivals, needed):
    """The least p is 2 / 2^n for the sign test and 2 / C(2n, n) for Mann-Whitney's, times the
    number of rivals."""

    def rivals_rows(runs):
        others = {f"rival {k}": [[0.27 + i / 100] for i in range(runs)] for k in range(rivals)}
        traces = made_up_traces(h2ma=[[4e-4 + i / 1e6] for i in range(runs)], **others)
        traces["deterministic"] = exact & (traces["algorithm"] == "h2ma")
        return results_table(traces, "H2MA").rows[1:]

    assert set(rivals_rows(needed - 1)["runs_needed"]) == {needed}
    assert set(rivals_rows(needed)["mark"]) == {"-"}


def test_a_missing_cell_stays_empty_and_its_row_is_not_ranked():
    whole = made_up_traces(h2ma=[[1]], spea2=[[2]], sms1=[[3]])
    partial = made_up_traces(h2ma=[[9]], spea2=[[2]]).assign(problem="zdt2")
    table = results_table(pd.concat([whole, partial]), "H2MA")
    printed = content.printed(table, {"zdt1": "ZDT1", "zdt2": "ZDT2"})
    assert printed.rows["SMS1"][1] == ""
    assert printed.rows.iloc[-1].tolist() == ["Mean rank", "1.00", "2.00", "3.00"]
    assert (printed.bold, table.friedman) == ({(0, 1), (1, 2)}, None)
