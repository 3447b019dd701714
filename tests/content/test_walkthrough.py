"""How it works: each step is described as it went, with the marks that its chart has."""

import re

import pytest

from h2ma._util.wording import number
from h2ma.analysis.walkthrough import step_count
from h2ma.content import walkthrough, whole
from h2ma.content.blocks import Player
from h2ma.storage import shipped as data
from tests.content.test_views import said, shipped
from tests.support import SMALL, computed, made_elsewhere

SYMBOLS = ("square", "diamond", "star")


def one_run(**settings):
    return shipped(algorithms="h2ma", runs=1, **settings)


def names(chart):
    return [trace["name"] for trace in chart.drawing.figure.data]


@pytest.mark.parametrize(
    ("settings", "position", "outcome"),
    [
        ({}, 1, "reaches that end of the front"),
        ({"refine_anchors": False}, 1, "reaches 0, at a point off the front"),
        ({"problem": "zdt6"}, 1, "stalls at 1, short of the front's 0.281"),
        ({"problem": "zdt3"}, 2, "short of the front's -0.773"),
        ({"landscape": "rotated-kink"}, 1, "The budget ends"),
    ],
)
def test_an_anchor_is_described_as_it_went(settings, position, outcome):
    assert outcome in walkthrough.step(one_run(**settings), position, False)[0]


def test_it_opens_on_the_step_after_the_first_region_is_drawn():
    results = one_run()
    assert walkthrough.selection(results, "auto") == (3, [])
    second, third = (walkthrough.step(results, position, False)[1] for position in (2, 3))
    first_region = second.drawing.figure.data[names(second).index("First region")]
    chosen = third.drawing.figure.data[names(third).index("Chosen region")]
    assert [first_region[axis][:5].tolist() for axis in "xy"] == [
        chosen[axis][:5].tolist() for axis in "xy"
    ]


@pytest.mark.parametrize("problem", ["zdt3", "zdt6"])
def test_a_caption_names_the_marks_that_are_there_after_a_short_sentence(problem):
    results = one_run(problem=problem)
    (record,) = results.records.values()
    for position in [*range(1, 13), step_count(record)]:
        narration, chart = walkthrough.step(results, position, False)
        marks = {trace.get("marker", {}).get("symbol") for trace in chart.drawing.figure.data}
        assert {s for s in SYMBOLS if re.search(rf"\b{s}\b", chart.reading)} == marks & {*SYMBOLS}
        assert ("green" in chart.reading) == ("Hypervolume added" in names(chart))
        assert len(f"How H2MA works {narration} {chart.title}".split()) <= 30


def test_a_step_beyond_the_last_and_a_run_that_is_too_long_to_draw(monkeypatch):
    position, notes = walkthrough.selection(one_run(problem="zdt3"), 500)
    assert (position, said(notes)) == (39, "This run has only 39 steps.")
    monkeypatch.setattr("h2ma.experiments.compute.STEPS_WITH_GEOMETRY", 4)
    position, notes = walkthrough.selection(computed(SMALL.changed(algorithms="h2ma", runs=1)), 9)
    assert (position, said(notes).startswith("The first 4 of this run's")) == (4, True)


def test_a_rerun_says_how_it_differs_from_the_shipped_run(monkeypatch):
    form, stored, here = made_elsewhere()
    results = computed(form.changed(algorithms="h2ma", runs=1))
    monkeypatch.setitem(data.read(), form.run_spec("h2ma", 0).any_seed, stored.trimmed(False))
    gaps = [number(record.final("hypervolume_gap")) for record in (here, stored)]
    assert "{} here and {} stored".format(*gaps) in said(walkthrough.selection(results, 3)[1])


def test_the_report_opens_on_the_step_of_the_page():
    blocks = whole.everything(one_run(), {"step": 100, "zoom": True})
    (player,) = (block for block in blocks if isinstance(block, Player))
    assert player.frames[player.shown][1].title.startswith("Step 100,")
