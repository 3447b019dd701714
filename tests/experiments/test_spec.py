from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from h2ma import InputError
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import PAPER, PARAMETERS, Experiment
from h2ma.experiments.sweep import SWEEPABLE, sweep_study
from h2ma.paper.studies import preset
from tests.support import specs_of


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("problem", " ZDT-3 ", ("zdt3",)),
        ("problem", "ALL", ("zdt1", "zdt2", "zdt3", "zdt4", "zdt6")),
        ("problem", "zdt3, zdt1,zdt3", ("zdt1", "zdt3")),
        ("problem", "Shifted ZDT4", ("zdt4-shifted",)),
        ("algorithms", "NSGA-II, h2ma", ("h2ma", "nsga2")),
        *[("budget", text, 20_000) for text in ("20,000", "20 000", "20_000", "2e4", "20k")],
        ("gradient", "Analytical", "analytic"),
        ("start", "Center", "centre"),
        ("refine_anchors", "OFF", False),
        ("solutions", "None", None),
        ("mutation_probability", "1/N", "1/n"),
        ("reference", "(3, 12.5)", (3, 12.5)),
        ("reference", "2,11", None),
    ],
)
def test_spellings(name, text, value):
    assert Experiment().with_input({name: text}).value(name) == value


@pytest.mark.parametrize(
    ("given_settings", "message"),
    [
        ({"problem": "zdt9"}, "'zdt9'"),
        ({"budget": "20,5"}, "budget must be .* '20,5'"),
        ({"budget": "nan"}, "'nan'"),
        ({"runs": 2.5}, "whole number"),
        ({"dimension": 1}, "at least 2"),
        ({"dimension": 1001}, "limit of 1,000 .H2MA_MAX_DIMENSION"),
        ({"budget": "1e30"}, "H2MA_MAX_BUDGET"),
        ({"runs": 1001}, "H2MA_MAX_RUNS"),
        ({"population": 4000}, "H2MA_MAX_POPULATION"),
        ({"algorithms": "h2ma,moead"}, "'moead'"),
        ({"algorithms": ""}, "at least one"),
        ({"reference": "1,2,3"}, "needs 2 values"),
        ({"reference": "0.1,0.1"}, "outside its box"),
        ({"problem": "zdt5", "gradient": "analytic"}, "binary"),
        ({"problem": "all", "reference": "3,12"}, "needs a single problem"),
        ({"pin": "nsga2:gradient=analytic"}, "NSGA-II has no parameter 'gradient'"),
        ({"pin": "nsga2:population"}, "needs a value"),
        ({"pin": "nsga2:population=4000"}, "H2MA_MAX_POPULATION"),
        ({"pin": [f"spea2:population={n}" for n in range(10, 18)]}, "H2MA_MAX_SERIES"),
        ({"problem": "zdt5", "pin": "h2ma:gradient=analytic"}, "binary"),
        ({"seed": 2**32 - 1}, "no room"),
    ],
)
def test_wrong_settings_are_named(given_settings, message):
    with pytest.raises(InputError, match=message):
        Experiment().with_input(given_settings)


def test_a_host_can_move_a_limit(monkeypatch):
    monkeypatch.setenv("H2MA_MAX_RUNS", "2,000")
    assert Experiment().with_input({"runs": 2000}).runs == 2000
    monkeypatch.setenv("H2MA_MAX_WORK", "1000")
    with pytest.raises(InputError, match=r"total work .* 30,000,000, over the limit of 1,000"):
        preset("comparison", Experiment()).check_limits()


@given(
    st.fixed_dictionaries(
        {}, optional={n: st.sampled_from(p.examples) for n, p in PARAMETERS.items() if p.examples}
    )
)
def test_settings_survive_text_and_json(changes):
    experiment = Experiment().changed(**changes)
    assert PAPER.with_input(experiment.settings()) == experiment
    for spec in specs_of(experiment)[:5]:
        assert RunSpec.from_json(spec.to_json()).key == spec.key


def keys(experiment):
    return {name: experiment.run_spec(name, 0).key for name in ALGORITHMS}


@pytest.mark.parametrize("name", SWEEPABLE)
def test_each_setting_changes_the_keys_of_the_algorithms_that_use_it(name):
    values = sweep_study(Experiment(), name).values[:2]
    first, second = (keys(Experiment().changed(**{name: value})) for value in values)
    users = {a for a, entry in ALGORITHMS.items() if name in entry.parameters} or set(ALGORITHMS)
    assert {algorithm for algorithm in first if first[algorithm] != second[algorithm]} == users


def test_a_revision_changes_the_key(monkeypatch):
    before = keys(Experiment())
    monkeypatch.setitem(ALGORITHMS, "spea2", replace(ALGORITHMS["spea2"], revision=99))
    assert [name for name, key in keys(Experiment()).items() if key != before[name]] == ["spea2"]


@pytest.mark.parametrize(
    "text", ["2000;5000", "2000,5000", "2,000; 5,000", "2,000, 5,000", "2k 5k"]
)
def test_sweep_values(text):
    assert sweep_study(Experiment(), "Budget", text).values == (2000, 5000)


@pytest.mark.parametrize(
    ("experiment", "name", "text", "message"),
    [
        (PAPER, "budget", "2,000,5,000", "ambiguous"),
        (PAPER, "budget", "7;7", "2 different values"),
        (PAPER, "dimension", "10;5000", "H2MA_MAX_DIMENSION"),
        (PAPER, "colour", "1;2", "'colour'"),
        (PAPER.changed(problem="zdt5"), "fd-step", None, "binary"),
    ],
)
def test_wrong_sweeps_are_named(experiment, name, text, message):
    with pytest.raises(InputError, match=message):
        sweep_study(experiment, name, text)


def test_checkpoints_are_the_papers_with_earlier_ones():
    assert checkpoints(20_000) == (100, 200, 500, 1000, *range(2000, 20_001, 2000))


@given(st.integers(1, 10**7))
def test_checkpoints_rise_to_the_budget(budget):
    counts = checkpoints(budget)
    assert list(counts) == sorted(set(counts))
    assert counts[-1] == budget
    assert min(budget, 10) <= len(counts) <= 54


def test_our_variant_is_off_by_default_and_no_part_of_the_claims():
    five = ("h2ma", "nsga2", "spea2", "sms1", "sms2")
    assert PAPER.algorithms == PAPER.changed(algorithms="all").algorithms == five
    six = PAPER.changed(algorithms=(*five, "Adaptive H2MA"))
    assert six.algorithms[-1] == "adaptive"
    assert preset("claims", six).run_specs == preset("claims", PAPER).run_specs
