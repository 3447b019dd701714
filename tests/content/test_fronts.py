"""The Fronts view: which runs it shows, and that each of them has one record."""

import re
from dataclasses import replace

import moocore
import numpy as np
import pytest

from h2ma._util.wording import number, place
from h2ma.content import attainment, fronts, shown_runs, variables
from h2ma.content.blocks import Table
from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results
from h2ma.storage.store import Store
from tests.content.test_views import charts, said, shipped
from tests.support import SMALL, computed, made_elsewhere


def drawn(chart, label):
    """The points of each of its panels."""
    traces = (trace for trace in chart.drawing.figure.data if trace.get("name") == label)
    return [np.column_stack([trace["x"], trace["y"]]) for trace in traces]


def rows_of(blocks):
    (table,) = (block for block in blocks if isinstance(block, Table))
    return table.rows


@pytest.mark.parametrize("at", [12_000, 20_000])
def test_runs_are_picked_and_ranked_at_the_checkpoint_that_is_shown(at):
    results = shipped(problem="zdt3")
    traces = results.traces.query("evaluations == @at")
    gaps = traces.groupby("label", sort=False)["hypervolume_gap"]
    for which, expected in [
        ("best", gaps.min()),
        ("worst", gaps.max()),
        ("median", gaps.quantile(0.5, interpolation="higher")),
    ]:
        shown, _ = fronts.selection(results, which, at)
        assert fronts.table(results, shown).rows["Hypervolume gap"].tolist() == expected.tolist()
        rank = int(expected.rank()["H2MA"])
        assert fronts.finding(results, shown).text.startswith(f"H2MA is {place(rank, 5)} of 5")
    assert rank == (1 if at == 12_000 else 4)


def test_five_problems_need_no_rerun_and_have_a_panel_each(monkeypatch):
    monkeypatch.delattr(variables, "compute")
    results = shipped(problem="all")
    blocks = fronts.report(results, {"variables": True, "on": "zdt3"})
    rows, chart = rows_of(blocks), charts(blocks)["fronts"]
    leaders = rows.loc[rows.groupby("Problem")["Hypervolume gap"].idxmin(), "Series"]
    assert f"on {(leaders == 'H2MA').sum()} of 5 problems" in blocks[0].text
    assert len(f"Fronts {blocks[0].text} {chart.title}".split()) <= 30
    ours = rows.query("Series == 'H2MA'")
    assert list(map(len, drawn(chart, "H2MA"))) == ours["Solutions"].tolist()
    assert charts(blocks)["variables"].source.problems == ["zdt3"]
    assert "rerun" not in said(blocks)


def test_a_pin_and_three_objectives_share_the_view():
    form = SMALL.changed(problem="zdt1,dtlz2", algorithms="spea2", pin="spea2:population=8")
    found = charts(fronts.report(computed(form), {"on": "dtlz2"}))
    assert list(found) == ["fronts", "fronts-dtlz2", "fronts-apart-1", "fronts-apart-2"]
    assert 0 < len(drawn(found["fronts"], "SPEA2, population 8")[0]) <= 8


@pytest.mark.parametrize("which", ["best", "median", "worst", 2])
def test_a_deterministic_run_has_no_seed(which):
    results = computed(SMALL.changed(algorithms="h2ma"))
    shown, _ = fronts.selection(results, which, "end")
    (chart,) = fronts.overview(results, shown)
    assert "seed" not in (chart.title + chart.drawing.figure.to_json()).lower()
    assert fronts.table(results, shown).rows["Run"].tolist() == ["deterministic"]
    assert set(variables.table(shown, with_variables=False)["seed"]) == {""}


def test_the_one_solution_off_the_front_is_ringed():
    results = shipped(algorithms="h2ma", refine_anchors=False)
    chart = charts(fronts.report(results, {}))["fronts"]
    ((f1, f2),) = drawn(chart, "Off the front")[0]
    assert (f1, f"P-distance of {number(f2 - 1)}." in chart.legend) == (0, True)  # f2 is g there


def test_the_solution_that_claim_4_links_to_is_ringed_though_its_g_is_1():
    chart = charts(fronts.report(shipped(problem="zdt3"), {"at": 2000}))["fronts"]
    (ringed,) = drawn(chart, "Off the front")
    assert ringed.tolist() == [pytest.approx([1, 0], abs=1e-6)]
    assert "ringed solution, which the true front dominates" in chart.legend


def test_the_notes_are_about_the_rerun_that_is_shown():
    results = shipped(algorithms="h2ma", landscape="rotated-kink")
    shown, _ = fronts.selection(results, "median", "end")
    assert "found no solution" in fronts.notes(results, shown)[0].text
    luckier = shipped(algorithms="h2ma").runs["H2MA"][0].record
    rerun = shown.with_reruns({shown.runs[0].spec: luckier})
    assert "found no solution" not in fronts.notes(results, rerun)[0].text


@pytest.mark.parametrize("kept", ["no points", "no variables"])
def test_a_rerun_that_strays_is_shown_whole(kept):
    form, stored, here = made_elsewhere()
    spec, whole = form.run_spec("h2ma", 0), computed(form)
    record = stored.trimmed(False) if kept == "no points" else stored
    results = whole.with_records({s: record for s in whole.records if s.algorithm == "h2ma"})
    Store(use_shipped=False).add(spec, here)
    options = {"variables": kept == "no variables", "apart": False}
    blocks = fronts.report(results, options)
    (f,), row = drawn(charts(blocks)["fronts"], "H2MA"), rows_of(blocks).iloc[0]
    reference = spec.reference_point()
    gap = spec.benchmark().whole_hypervolume(reference) - moocore.hypervolume(f, ref=reference)
    assert np.array_equal(f, here.front(spec.budget)[0])
    assert (row["Solutions"], row["Hypervolume gap"]) == (len(f), pytest.approx(gap))
    assert blocks[0] == fronts.report(whole, {})[0]
    surface = drawn(charts(blocks)["attainment"], "H2MA")[0]
    assert set(map(tuple, surface)) <= set(map(tuple, f))
    (warning,) = (block.text for block in blocks if getattr(block, "tone", "") == "warning")
    assert f"{number(gap)} here and {number(stored.final('hypervolume_gap'))} stored" in warning


def test_a_rerun_that_only_rounds_apart_is_no_warning():
    results = computed(SMALL.changed(algorithms="h2ma"))
    shown, _ = fronts.selection(results, "median", "end")
    ((_, _, record, *_, spec),) = shown.runs
    assert not shown_runs.rerun_notes(shown.with_reruns({spec: compute(spec)}))
    trace = record.table("trace").copy()
    trace[:, 2] *= 1 + 1e-5
    close = replace(record, tables={**record.tables, "trace": trace})
    (note,) = shown_runs.rerun_notes(shown.with_reruns({spec: close}))
    assert (note.tone, re.findall(r"\de-\d", note.text)) == ("aside", ["1e-5"])


def test_a_report_says_which_points_it_lacks_until_they_are_in_the_cache():
    whole = computed(SMALL)
    trimmed = Results(whole.study, {s: r.trimmed(False) for s, r in whole.records.items()})
    options = {"show": "worst", "at": 200, "one": "spea2", "other": "sms1"}
    assert "points of H2MA, SPEA2 and SMS1 here are not" in said(fronts.report(trimmed, options))
    for spec, record in whole.records.items():
        Store(use_shipped=False).add(spec, record)
    blocks = fronts.report(trimmed, options)
    assert said(blocks) == said(fronts.report(whole, options))
    assert charts(blocks)["fronts"].title == "The worst run after 200 evaluations"
    assert charts(blocks)["attainment-difference"].title.endswith("SPEA2 against SMS1")


def test_attainment_reruns_a_deterministic_run_once():
    whole = computed(SMALL)
    trimmed = Results(whole.study, {s: r.trimmed(False) for s, r in whole.records.items()})
    every = attainment.every_run(trimmed, fronts.selection(trimmed, "best", "end")[0])
    assert [spec.algorithm for spec in every.to_rerun].count("h2ma") == 1
    assert len(every.to_rerun) == 7


@pytest.mark.parametrize("changes", [{}, {"landscape": "rotated", "noise": 0.01}])
@pytest.mark.slow
def test_the_csv_has_variables_that_give_the_stored_objectives(changes):
    results = computed(SMALL.changed(**changes))
    stored, _ = fronts.selection(results, "worst", 200)
    shown, refusal = variables.completed(results, stored, "zdt1")
    rows = variables.table(shown, with_variables=True)
    f = np.concatenate([run.record.front(200)[0] for run in stored.runs])
    problem = results.study.experiment.benchmark().problem
    assert np.array_equal(rows[["f1", "f2"]], f)
    assert problem.evaluate(rows[["x1", "x2", "x3", "x4"]].to_numpy()) == pytest.approx(f)
    assert not refusal + shown_runs.rerun_notes(shown)


@pytest.mark.parametrize("limit", ["MOST_SECONDS", "MOST_VALUES"])
def test_a_large_rerun_is_refused(limit, monkeypatch):
    monkeypatch.setattr(variables, limit, 0)
    blocks = fronts.report(computed(SMALL), {"variables": True})
    assert ("too large" in said(blocks), "variables" in charts(blocks)) == (True, False)
