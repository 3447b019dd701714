"""Convergence, Fronts and Gradients: their findings on the shipped runs, and their reports."""

import re

import numpy as np
import pytest

from h2ma.content import captions, convergence, exports, fronts, gradients, variables
from h2ma.content.blocks import Grid, Text
from h2ma.errors import InputError
from h2ma.experiments.compute import compute
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import Study
from h2ma.storage.store import Store
from tests.support import SMALL, computed, in_plotly


def shipped(kind="comparison", **settings):
    study = Study(kind, PAPER.changed(**settings))
    return Results(study, Store().find(study.run_specs))


def charts(blocks):
    return {chart.name: chart for b in blocks if isinstance(b, Grid) for chart in b.charts}


def said(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Text))


def checkpoints_led(results):
    """From the records, without the tables that the finding uses."""
    own, *others = (
        np.median([run.record.column("trace", "hypervolume")[-10:] for run in runs], axis=0)
        for runs in results.runs.values()
    )
    return int((own > np.max(others, axis=0)).sum())


@pytest.mark.slow
def test_zdt3_gives_the_checkpoints_led_under_both_readings():
    ours, literal = (shipped(problem="zdt3", refine_anchors=refine) for refine in (True, False))
    text = convergence.outcome(ours).text
    assert f"leads at {checkpoints_led(ours)} of the 10 checkpoints" in text
    assert f"({checkpoints_led(literal)} without our refinement" in text
    assert "refinement" not in convergence.outcome(literal).text


@pytest.mark.slow
def test_fronts_on_zdt3_does_not_read_as_a_win():
    text = fronts.report(shipped(problem="zdt3"), {})[0].text
    assert text.startswith("Comparing the median runs, H2MA is fourth of 5")
    assert "loses on coverage" in text


@pytest.mark.slow
def test_the_savings_without_our_refinement_are_those_of_the_literal_runs():
    study = Study("gradients", PAPER.changed(refine_anchors=False, runs=1))
    literal = Results(study, {s: compute(s) for s in study.run_specs if s.problem == "zdt1"})
    factor = re.search(r"factor of (\d+ on ZDT1)", gradients.comparison(literal)[0].text)[1]
    text = gradients.comparison(shipped("gradients"))[0].text
    assert "ZDT3 saves most only because of our refinement" in text
    assert f"without it, the factors are {factor}" in text


@pytest.mark.slow
def test_our_variants_gap_comes_with_the_set_sizes():
    results = shipped(algorithms="h2ma,adaptive", runs=21)
    for finding in (convergence.outcome(results), fronts.report(results, {})[0]):
        assert "solutions against H2MA's 254; with at most 100 each" in finding.text


def test_the_convergence_report_follows_the_options():
    options = {"quality": "hypervolume", "distance": "igd_plus", "target": 0.5, "axis": "log"}
    drawn = charts(convergence.report(computed(SMALL), options))
    assert list(drawn)[:4] == ["hypervolume", "igd-plus", "final-hypervolume", "final-igd-plus"]
    assert drawn["success-rate"].title.endswith("0.5")
    for name in ("hypervolume", "success-rate", "targets-reached"):
        assert in_plotly(drawn[name].drawing.figure).layout.xaxis.type == "log"


def test_a_box_holds_the_quartiles_and_every_distinct_run():
    results = computed(SMALL.changed(algorithms="h2ma,spea2", runs=5))
    gaps = [run.record.column("trace", "hypervolume_gap")[-1] for run in results.runs["spea2"]]
    chart = convergence.final_values(results, "hypervolume_gap", "igd_plus").charts[0]
    *_, single, box, _, points = in_plotly(chart.drawing.figure).data
    assert (len(single.y), points.y.tolist()) == (1, gaps)
    assert sorted(set(box.y)) == sorted(gaps)[1::2]


def test_the_fronts_report_takes_recomputed_points_from_the_cache():
    whole = computed(SMALL)
    trimmed = Results(whole.study, {s: r.trimmed(False) for s, r in whole.records.items()})
    options = {"show": "worst", "at": 200, "one": "spea2", "other": "sms1"}
    assert "were not kept" in said(fronts.report(trimmed, options))
    for spec, record in whole.records.items():
        Store(use_shipped=False).add(spec, record)
    blocks = fronts.report(trimmed, options)
    assert said(blocks) == said(fronts.report(whole, options))
    assert charts(blocks)["fronts"].title == "The worst run after 200 evaluations"
    assert charts(blocks)["attainment-difference"].title.endswith("SPEA2 against SMS1")


def test_a_cached_run_that_differs_is_kept_out_of_the_report():
    whole = computed(SMALL.changed(algorithms="spea2", runs=1))
    ((spec, record),) = whole.records.items()
    Store(use_shipped=False).add(spec, compute(spec._replace(seed=9)))
    assert not charts(fronts.report(Results(whole.study, {spec: record.trimmed(False)}), {}))


@pytest.mark.slow
def test_an_imported_algorithm_has_one_colour_in_every_chart():
    record = compute(SMALL.run_spec("spea2", 5))
    runs = [LabelledRun(f"{name} (imported)", 1, record, "1") for name in "ZA"]

    def colours(imported, name):
        results = computed(SMALL, imported)
        blocks = convergence.report(results, {}) + fronts.report(results, {"one": name})
        traces = (
            t for chart in charts(blocks).values() for t in in_plotly(chart.drawing.figure).data
        )
        return {t.marker.color for t in traces if (t.name or "").startswith(name)} - {None}

    first, second = (colours(runs, run.algorithm) for run in runs)
    assert (len(first), len(second), first & second) == (1, 1, set())
    assert colours(runs[:1], runs[0].algorithm) == first


@pytest.mark.parametrize("changes", [{}, {"landscape": "rotated", "noise": 0.01}])
@pytest.mark.slow
def test_the_csv_has_variables_that_give_the_stored_objectives(changes):
    results = computed(SMALL.changed(**changes))
    runs = fronts.chosen_runs(results, "worst")
    reruns = variables.rerun(results, runs, 200)
    rows = variables.table(reruns)
    stored = np.concatenate([run.record.front(200)[0] for run in runs])
    problem = results.study.experiment.benchmark().problem
    assert np.array_equal(rows[["f1", "f2"]], stored)
    assert problem.evaluate(rows[["x1", "x2", "x3", "x4"]].to_numpy()) == pytest.approx(stored)
    assert "differs" not in said(variables.blocks(results, reruns))


def test_a_rerun_that_differs_is_named():
    results = computed(SMALL)
    runs = fronts.chosen_runs(results, 0)
    runs[1] = runs[1]._replace(record=compute(SMALL.run_spec("spea2", 7)))
    blocks = variables.blocks(results, variables.rerun(results, runs, 400))
    assert blocks[0].text.startswith("For SPEA2, the rerun differs")


@pytest.mark.parametrize("limit", ["MOST_SECONDS", "MOST_VALUES"])
def test_a_large_rerun_is_refused(limit, monkeypatch):
    monkeypatch.setattr(variables, limit, 0)
    results = computed(SMALL)
    with pytest.raises(InputError, match="too large"):
        variables.rerun(results, fronts.chosen_runs(results, 0), 400)


def test_landscape_and_noise_are_named_once_in_the_scope_the_caption_and_the_file():
    results = computed(SMALL.changed(landscape="moved-kink", noise=1e-8))
    assert "ZDT1 · moved-kink landscape · noise 1e-8 · n = 4" in captions.study_scope(results.study)
    caption = exports.caption(convergence.band_chart(results, "hypervolume_gap", "gap"))
    assert (caption.count("moved-kink"), caption.count("noise")) == (1, 1)
    assert exports.file_stem(results.study, "gap").endswith("landscape-moved-kink-noise-1e-08")
    assert " 1 evaluation " in captions.scope(SMALL.changed(budget=1))
    assert "landscape" not in captions.scope(SMALL)


def test_a_chart_of_one_algorithms_front_names_only_its_own_run():
    experiment = SMALL.changed(problem="dtlz2", algorithms="spea2,sms1")
    results = computed(Study("comparison", experiment))
    runs = fronts.chosen_runs(results, "median")
    drawn = charts(fronts.solutions(results, runs, 400, "median"))
    named = [re.findall(r"seed \d of (\w+)", chart.reading) for chart in drawn.values()]
    assert named == [["SPEA2"], ["SMS1"]]
