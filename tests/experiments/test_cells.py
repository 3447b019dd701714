"""Studies as lists of cells: several problems, pins, and their labels."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import comparison
from h2ma.sharing import bundle, verify
from tests.support import SMALL, computed, specs_of


def labels(**settings):
    return [cell.label for cell in comparison(SMALL.changed(**settings)).cells]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"pin": "h2ma:gradient=analytic"}, ["H2MA", "H2MA, analytic"]),
        ({"gradient": "analytic", "pin": "h2ma"}, ["H2MA, analytic", "H2MA, numeric"]),
        ({"gradient": "analytic", "pin": "h2ma:gradient=analytic"}, ["H2MA"]),
        (
            {"pin": "h2ma:start=0.5001;h2ma:start=0.5004"},
            ["H2MA", "H2MA, start 0.5001", "H2MA, start 0.5004"],
        ),
        (
            {"pin": "spea2:population=40,mutation-eta=30"},
            ["H2MA", "SPEA2, mutation-eta 30, population 40"],
        ),
    ],
)
def test_a_label_names_only_what_differs(settings, expected):
    assert labels(algorithms="h2ma", **settings) == expected


@given(st.sets(st.floats(0, 1), min_size=1, max_size=6))
def test_different_pins_never_share_a_label(starts):
    found = labels(algorithms="h2ma", pin=[f"h2ma:start={start!r}" for start in starts])
    assert len(set(found)) == len(found) == len(starts) + 1


def test_a_pin_follows_the_task_but_not_the_other_parameters_and_shares_cached_runs():
    task = {"problem": "zdt2,zdt3", "dimension": 7, "landscape": "moved", "noise": 0.1, "seed": 4}
    pinned = PAPER.changed(algorithms="sms1", population=20, pin="spea2:mutation-eta=30", **task)
    keys = {spec.key for spec in specs_of(pinned) if spec.algorithm == "spea2"}
    alone = PAPER.changed(algorithms="spea2", mutation_eta=30, **task)
    assert keys == {spec.key for spec in specs_of(alone)}


@pytest.mark.slow
def test_pins_on_problems_with_two_and_three_objectives_go_through_a_bundle():
    settings = {"algorithms": "spea2", "pin": "spea2:population=10", "runs": 2, "budget": 200}
    results = computed(SMALL.changed(problem="zdt1,dtlz2", **settings))
    opened = bundle.read(bundle.write(results))
    assert opened.study == results.study
    assert opened.traces.equals(results.traces)
    assert verify.compare(opened, results.records).outcome == verify.IDENTICAL
