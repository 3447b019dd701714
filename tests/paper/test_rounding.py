"""A deterministic run is judged together with its reruns."""

import statistics
from dataclasses import replace

import moocore
import numpy as np
import pytest

import h2ma
from h2ma.analysis.gradients import levels_between
from h2ma.content import findings, landscape_map, verdicts
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import comparison_of
from h2ma.paper import rounding, shipping
from h2ma.paper.criteria import FAILS, HOLDS, Finding
from h2ma.paper.landscape_map import rounding_effect, tiles
from h2ma.paper.median_finding import over_roundings
from h2ma.paper.studies import preset
from h2ma.paper.verdicts import judge
from h2ma.sharing import bundle, consistency, verify
from h2ma.storage.store import Store
from tests.support import SMALL, computed

STEPS = [1e-8 * (1 + 1e-7 * k) for k in range(11)]


def stored(kind, form=PAPER):
    study = preset(kind, form)
    results = Results(study, Store().find(study.run_specs))
    assert not results.missing
    return results


def median_gaps(form):
    """One row for each of the paper's checkpoints, and one column an algorithm."""
    traces = stored("comparison", form).traces.query("evaluations >= 2000")
    return traces.groupby(["evaluations", "algorithm"])["hypervolume_gap"].median().unstack()


@pytest.fixture(scope="module")
def the_map():
    return stored("landscapes")


@pytest.mark.parametrize(
    ("values", "position", "spread"),
    [
        ([1.0, 2.0, 1.5], 0, ""),
        ([1.0, 2.1, 1.5], 2, "1 to 2.1"),
        ([0.0, 0.0, 0.0], 0, ""),
        ([0.0, 1.0, 1.0], 1, "0 to 1"),
        ([4, 5, 5], 1, "4 to 5"),
    ],
)
def test_the_median_counts_past_a_factor_of_2_or_when_a_count_varies(values, position, spread):
    runs = [Finding(HOLDS, {"k": k}, "it", measures={"{}": v}) for k, v in enumerate(values)]
    chosen, finding = over_roundings(runs)
    assert (chosen, finding.numbers["k"], finding.rounding) == (position, position, spread)
    assert spread in finding.remark if spread else finding == runs[0]


def test_the_verdict_is_the_median_one():
    gaps = {1.0: HOLDS, 1.3: FAILS, 1.1: HOLDS, 1.2: FAILS, 1.4: FAILS}
    runs = [Finding(verdict, {}, "", measures={"{}": gap}) for gap, verdict in gaps.items()]
    position, finding = over_roundings(runs)
    assert (position, finding.verdict) == (3, FAILS)
    assert "2 of 5" in finding.rounding


def test_the_checkpoints_led_on_zdt3_are_the_median_of_the_reruns():
    zdt3 = PAPER.changed(problem="zdt3")
    best = median_gaps(zdt3).drop(columns="h2ma").min(axis=1)

    def led(form):
        return int((median_gaps(form.changed(algorithms="h2ma"))["h2ma"] < best).sum())

    counts = [led(zdt3.changed(fd_step=step)) for step in STEPS]
    claim = judge(stored("claims"))[2]
    assert f"leads at {statistics.median(counts)} of 10" in findings.measured(claim)
    assert f"{min(counts)} to {max(counts)} checkpoints" in findings.measured(claim)
    assert led(verdicts.view_of(claim, "zdt3").experiment) == statistics.median(counts)

    best = median_gaps(zdt3.changed(runs=21)).drop(columns="h2ma").min(axis=1)
    holding = sum(led(zdt3.changed(fd_step=step, refine_anchors=False)) > 5 for step in STEPS)
    (literal,) = findings.readings(claim)
    assert f"another verdict in {holding} of 11 runs" in literal


@pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")
def test_a_tile_agrees_with_an_independent_calculation():
    def gap(algorithm, seed=0):
        f = h2ma.minimize(h2ma.zdt(1, 6, landscape="rotated-kink"), algorithm, 1200, seed).f
        return 65 / 3 - (moocore.hypervolume(f, ref=[2, 11]) if len(f) else 0)

    ours = [gap(h2ma.H2MA(fd_step=step)) for step in STEPS]
    theirs = statistics.median(gap(h2ma.SPEA2(), seed) for seed in range(10))
    study = preset(
        "landscapes", SMALL.changed(dimension=6, budget=1200, runs=10, algorithms="spea2")
    )
    own = [c for c in study.on("zdt1").cells if c.has(variant="numeric: Rotated, kink")]
    results = computed(replace(study, cells=(*own, *rounding.rerun_cells(study.experiment, own))))
    (tile,) = tiles(results, "numeric")
    assert [one.standing.ratio for one in tile.roundings] == pytest.approx(np.divide(ours, theirs))
    counting = statistics.median(ours) if max(ours) > 2 * min(ours) else ours[0]
    assert tile.standing.gap == pytest.approx(counting)


def test_a_tile_with_a_range_is_its_median_and_opens_on_it(the_map):
    found, factors = tiles(the_map, "numeric"), []
    for tile in (tile for tile in found if tile.roundings):
        alone = tile.experiment.changed(algorithms="h2ma", runs=1)
        gaps = [stored("comparison", alone.changed(fd_step=step)) for step in STEPS]
        gaps = [record.final("hypervolume_gap") for one in gaps for record in one.records.values()]
        factors.append(max(gaps) / min(gaps))
        assert bool(tile.ratio_range) == (factors[-1] > 2 or tile.rounding_decides)
        assert tile.standing.gap == (statistics.median(gaps) if tile.ratio_range else gaps[0])
        opened = median_gaps(landscape_map.destination(tile, "numeric").experiment)
        assert opened["h2ma"].iloc[-1] == tile.standing.gap
    effect = rounding_effect(found)
    assert (effect.checked, effect.factor) == (len(factors), pytest.approx(max(factors)))
    assert 0 < effect.decided <= effect.ranged < effect.checked


@pytest.mark.parametrize("kind", ["claims", "landscapes"])
def test_every_deterministic_run_has_its_reruns_shipped(kind):
    results = stored(kind)
    for cell, runs in results.by_cell.items():
        if cell.tag("choice") not in ("rounding", rounding.RERUN):
            expected = 0 if runs[0].record.stochastic else 10
            assert len(rounding.reruns(results, cell)) == expected


def test_the_nudge_of_an_analytic_run_reaches_its_path(the_map):
    zdt3 = next(tile for tile in tiles(the_map, "analytic") if tile.problem == "zdt3")
    assert len({one.standing.gap for one in zdt3.roundings}) > 5


def test_analytic_reruns_are_shortened_without_changing_a_saving_or_failing_to_verify():
    form = SMALL.changed(problem="zdt3", algorithms="h2ma", runs=10)
    cells = preset("comparison", form.changed(pin="h2ma:gradient=analytic")).cells
    study = replace(
        comparison_of(cells), kind="claims", cells=(*cells, *rounding.rerun_cells(form, cells))
    )
    whole = computed(study).records
    short = shipping._shortened_reruns(whole)
    numeric = [whole[cells[0].run_specs[0]]]
    assert len(short) == 10
    for spec, record in short.items():
        assert len(record.table("steps")) < len(whole[spec].table("steps"))
        before, after = (
            levels_between({"numeric": numeric, "analytic": [one]}, 400).ratio
            for one in (whole[spec], record)
        )
        np.testing.assert_array_equal(before[np.isfinite(before)], after[np.isfinite(after)])
        assert form.changed(**dict(spec.changes)).run_spec("h2ma", 0) != spec  # no page gets it

    def outcome(changed):
        shipped = {spec: record.trimmed() for spec, record in (whole | changed).items()}
        return verify.compare(bundle.read(bundle.write(Results(study, shipped))), whole).outcome

    assert outcome(short) == verify.IDENTICAL
    not_a_rerun = {spec: whole[spec].with_first_steps(5) for spec in cells[1].run_specs}
    assert outcome(not_a_rerun) == verify.DIFFERENT


@pytest.mark.parametrize("gradient", ["numeric", "analytic"])
def test_reruns_need_no_witnesses_of_their_own_on_another_platform(gradient):
    spec = PAPER.changed(gradient=gradient).run_spec("h2ma", 0)
    shared = consistency.witnesses(spec, stochastic=False)
    assert len(set(shared)) == 16
    for rerun in rounding.nudged(spec):
        assert consistency.witnesses(rerun, stochastic=False) == shared


@pytest.mark.slow
def test_a_bundle_of_the_map_has_the_same_ranges(the_map):
    part = the_map.on("zdt3")
    opened = bundle.read(bundle.write(part))
    for contender in ("numeric", "analytic"):
        assert tiles(opened, contender) == tiles(part, contender)
        assert any(tile.ratio_range for tile in tiles(opened, contender))
