"""The sentences that open each view."""

import re

import pandas as pd
import pytest

from h2ma.content import convergence, exports, fairness
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER, departures
from h2ma.paper import choices
from h2ma.paper import fairness as analysis
from h2ma.paper.studies import preset
from h2ma.storage.store import Store
from tests.support import SMALL, computed, made_up_traces


def changed(gap, choice=choices.RANDOM_STARTS):
    before = made_up_traces(h2ma=[[1]], spea2=[[2]], sms1=[[3]])
    after = made_up_traces(h2ma=[[gap]], spea2=[[2]], sms1=[[3]]).assign(
        choice="random starts", variant="random starts"
    )
    traces = pd.concat([before, after])
    totals = traces[["choice", "problem", "algorithm", "label", "seed"]].assign(
        gap_of_all_evaluated=0.5
    )
    return analysis.before_and_after(choice, traces, totals)


def said(table):
    return fairness.what_changes(table, "from random starts")


def test_fairness_reports_a_change_of_rank_with_its_size():
    assert analysis.ranking_table(changed(8))["Ranking after"][0] == "1. SPEA2, 2. SMS1, 3. H2MA"
    assert "H2MA goes from first to last on ZDT1." in said(changed(8))
    assert changed(8, choices.ALL_EVALUATED)["after"].tolist() == [1, 0.5, 0.5]


def test_a_check_that_changes_nothing_is_not_reported_as_passed():
    assert "this check shows nothing" in said(changed(1))
    assert "keeps its rank on every problem" in said(changed(1.5))


@pytest.mark.slow
def test_fairness_opens_with_its_worst_finding():
    study = preset("fairness", PAPER)
    first = fairness.questions(Results(study, Store().find(study.run_specs)))[0]
    assert "from first to last on ZDT4" in first.text


def test_a_finding_from_a_part_of_the_runs_says_so():
    whole = computed(SMALL)
    part = Results(whole.study, whole.records, out_of=100)
    assert convergence.outcome(part).text.endswith("(3 of 100 runs so far.)")
    assert convergence.outcome(whole).text.startswith("H2MA ends first of 3")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"reference": "0.3,0.5", "dimension": 30, "algorithms": "sms1"}, "no solution dominates"),
        ({"reference": "1e9,1e9"}, "rounding"),
    ],
)
def test_a_reference_point_that_cannot_rank_the_runs_is_named(settings, cause):
    experiment = SMALL.changed(**settings)
    said = convergence.outcome(computed(experiment))
    assert (said.tone, "cannot rank" in said.text, cause in said.text) == ("warning", True, True)


def test_several_problems_are_summed_up_by_who_ends_first_on_each():
    results = computed(SMALL.changed(problem="zdt1,zdt4,zdt6", start="random"))
    finals = results.traces[results.traces["evaluations"] == 400]
    medians = finals.pivot_table("hypervolume", "problem", "label", aggfunc="median")
    firsts = medians.idxmax(axis=1)
    text = convergence.outcome(results).text.replace("all 3 problems", "zdt1, zdt4, zdt6")
    leader, won = text.split(", but")[0].split(" ends first on ")
    assert leader == firsts.mode().item()
    assert re.findall(r"zdt\d", won.lower()) == firsts.index[firsts == leader].tolist()


def test_a_chart_names_its_problem_and_settings_and_explains_sms1():
    results = computed(SMALL.changed(problem="zdt3", population=20, mutation_probability="1/n"))
    chart = convergence.band_chart(results, "hypervolume_gap", "hypervolume-gap")
    assert exports.file_stem(results.study, chart.name).startswith(
        "h2ma-hypervolume-gap-zdt3-n4-400evals"
    )
    for part in ("ZDT3, n = 4, 400 evaluations", "population 20", "forms of SMS-EMOA"):
        assert part in exports.caption(chart)


def test_every_setting_that_is_not_the_papers_is_named():
    assert departures(PAPER.changed(problem="zdt6", algorithms="sms1")) == []
    others = PAPER.changed(dimension=9, budget=99, runs=3, reference="3,9", population=8)
    assert departures(others) == ["dimension", "budget", "runs", "reference", "population"]
