"""Convergence, Fronts and Gradients: their findings on the shipped runs, and their reports."""

import numpy as np
import pytest

from h2ma.content import captions, convergence, exports, fronts
from h2ma.content.blocks import Chart, Grid, Text
from h2ma.experiments.compute import compute
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.spec import PAPER
from h2ma.paper.studies import preset
from h2ma.storage.store import Store
from tests.support import SMALL, computed, in_plotly


def shipped(kind="comparison", **settings):
    study = preset(kind, PAPER.changed(**settings))
    return Results(study, Store().find(study.run_specs))


def charts(blocks):
    parts = (part for b in blocks for part in (b.charts if isinstance(b, Grid) else [b]))
    return {part.name: part for part in parts if isinstance(part, Chart)}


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
    text = said(convergence.on_the_way(ours))
    assert f"leads at {checkpoints_led(ours)} of 10 checkpoints" in text
    assert f"({checkpoints_led(literal)} without our refinement" in text
    assert "refinement" not in said(convergence.on_the_way(literal))


@pytest.mark.slow
def test_our_variants_gap_comes_with_the_set_sizes():
    results = shipped(algorithms="h2ma,adaptive", runs=21)
    text = said(convergence.on_the_way(results))
    assert "solutions against 254 for H2MA; with at most 100 each" in text


def test_the_convergence_report_follows_the_options():
    options = {"quality": "hypervolume", "distance": "igd_plus", "target": 0.5, "axis": "log"}
    drawn = charts(convergence.report(computed(SMALL), options))
    assert list(drawn)[:4] == [
        "hypervolume-log",
        "igd-plus-log",
        "final-hypervolume",
        "final-igd-plus",
    ]
    assert drawn["success-rate-0.5"].title.endswith("0.5")
    for name in ("hypervolume-log", "success-rate-0.5", "targets-reached"):
        assert in_plotly(drawn[name].drawing.figure).layout.xaxis.type == "log"


def test_a_box_holds_the_quartiles_and_every_distinct_run():
    results = computed(SMALL.changed(algorithms="h2ma,spea2", runs=5))
    gaps = [run.record.column("trace", "hypervolume_gap")[-1] for run in results.runs["SPEA2"]]
    chart = convergence.final_values(results, "hypervolume_gap", "igd_plus").charts[0]
    *_, single, box, _, points = in_plotly(chart.drawing.figure).data
    assert (len(single.y), points.y.tolist()) == (1, gaps)
    assert sorted(set(box.y)) == sorted(gaps)[1::2]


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

    first, second = (colours(runs, run.label) for run in runs)
    assert (len(first), len(second), first & second) == (1, 1, set())
    assert colours(runs[:1], runs[0].label) == first


def test_landscape_and_noise_are_named_once_in_the_scope_the_caption_and_the_file():
    results = computed(SMALL.changed(landscape="moved-kink", noise=1e-8))
    assert "ZDT1 · moved-kink landscape · noise 1e-8 · n = 4" in captions.study_scope(results.study)
    caption = exports.caption(convergence.band_chart(results, "hypervolume_gap", "gap"))
    assert (caption.count("moved-kink"), caption.count("noise")) == (1, 1)
    assert exports.file_stem(results.study, "gap").endswith("landscape-moved-kink-noise-1e-08")
    assert " 1 evaluation " in captions.scope(SMALL.changed(budget=1))
    assert "landscape" not in captions.scope(SMALL)
