import re

import moocore
import numpy as np
import pytest
from scipy import stats

import h2ma
from h2ma.analysis.standings import Standing
from h2ma.content import landscape_map
from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER, Experiment
from h2ma.experiments.study import comparison_cells
from h2ma.figures.landscape_map import cell_text, map_chart, shade
from h2ma.paper import landscape_map as analysis
from h2ma.paper import shipping
from h2ma.paper.conditions import CONTENDERS, comparisons
from h2ma.paper.studies import preset
from h2ma.sharing import bundle, links, verify
from tests.support import in_plotly, specs_of

TINY = Experiment().changed(dimension=3, budget=120, runs=6, population=8, algorithms="spea2,sms1")


@pytest.fixture(scope="module")
def results():
    """The numeric version alone."""
    specs = {s for _, experiment in comparisons(TINY, "numeric") for s in specs_of(experiment)}
    return Results(preset("landscapes", TINY), {spec: compute(spec) for spec in specs})


def made_up(outcomes):
    """Cells of the numeric version, whose outcome is `outcomes(condition)`."""
    numbers = {"win": (0.05, 0.001), "tie": (1.5, 0.5), "loss": (3.0, 0.001)}
    cells = []
    for condition, experiment in comparisons(TINY, "numeric"):
        tags = {"condition": condition.title, "difficulty": condition.difficulty}
        own = tuple(comparison_cells(experiment, **tags))
        gap, p_value = numbers[outcomes(condition)]
        standing = Standing(1, 3, gap, "SMS1", 1.0)
        cells.append(analysis.Tile(own, standing, p_value, 8, 8))
    return cells


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")
def test_a_cell_agrees_with_an_independent_calculation(results):
    def gaps(algorithm):
        for seed in range(6):
            x = h2ma.minimize(h2ma.zdt(2, 3, noise=1e-4, seed=seed), algorithm, 120, seed).x
            f = h2ma.zdt(2, 3).evaluate(x).reshape(-1, 2)
            yield 21 + 1 / 3 - moocore.hypervolume(f, ref=[2, 11])

    ours = list(gaps(h2ma.H2MA(fd_step=0.01)))
    theirs = [list(gaps(kind(population=8))) for kind in (h2ma.SPEA2, h2ma.SMSEMOA)]
    best, other = sorted(theirs, key=np.median)
    own_p, other_p = (stats.mannwhitneyu(ours, one).pvalue for one in (best, other))
    corrected = 2 * own_p if own_p <= other_p else max(own_p, 2 * other_p)

    cell = analysis.tiles(results, "numeric")[17]
    assert (cell.problem, cell.condition) == ("zdt2", "Noise 1e-4, step 1e-2")
    assert cell.standing.ratio == pytest.approx(np.median(ours) / np.median(best))
    assert cell.p_value == pytest.approx(min(corrected, 1))


@pytest.mark.slow
def test_only_versions_with_all_their_runs_are_shown(results):
    assert landscape_map.versions(results) == ["numeric"]
    assert analysis.tiles(results, "analytic") == []
    shown = landscape_map.version(results, "numeric")
    assert len(shown.table.rows) == len(in_plotly(shown.chart.drawing.figure).data[-2].text) == 45


def test_the_finding_follows_the_cells(monkeypatch):
    def kinks_lose(condition):
        if "kink" in condition.landscape:
            return "loss"
        return "tie" if condition.noise else "win"

    monkeypatch.setattr(landscape_map, "tiles", lambda *_: made_up(kinks_lose))
    nothing = Results(preset("landscapes", TINY), {})
    shares = re.findall(r"(\d+) of (\d+)", landscape_map.version(nothing, "numeric").finding.text)
    assert shares == [("5", "5"), ("0", "10"), ("0", "20")]
    assert "0 of 10 non-smooth and 0 of 20 noisy" in landscape_map.fragility(nothing)[0]


@pytest.mark.parametrize(
    ("outcome", "text", "colour"),
    [("win", "0.05", "Wins, over 10×"), ("tie", "1.5*", "Tie*"), ("loss", "3", "Loses")],
)
def test_a_cell_has_its_number_and_colour(outcome, text, colour):
    cells = made_up(lambda _: outcome)
    assert (cell_text(cells[0]), shade(cells[0]).name) == (text, colour)
    assert in_plotly(map_chart(cells).figure).data[0].name == colour


def test_every_cell_opens_on_runs_that_are_shipped():
    studies = shipping.paper_studies(PAPER)
    specs = {spec for study in studies for spec in study.run_specs}
    for contender in CONTENDERS:
        for _, experiment in comparisons(PAPER, contender):
            cell = analysis.Tile(tuple(comparison_cells(experiment)), None, 1, 0, 0)
            view = landscape_map.destination(cell, contender)
            spelled = {**links.defaults("2"), **links.query(view.experiment)}
            settings = {n: spelled[n.replace("_", "-")] for n in PAPER.settings()}
            opened = Experiment().with_input(settings)
            assert opened.runs == 11
            assert specs.issuperset(specs_of(opened))


@pytest.mark.slow
def test_the_study_goes_through_a_bundle_even_where_nothing_can_be_rotated():
    study = preset("landscapes", TINY.changed(dimension=2, budget=20, runs=1, algorithms="sms1"))
    computed = Results(study, {spec: compute(spec) for spec in study.run_specs})
    opened = bundle.read(bundle.write(computed))
    assert verify.compare(opened, computed.records).outcome == verify.IDENTICAL
    assert landscape_map.versions(opened) == list(CONTENDERS)
    assert landscape_map.everything(opened)
    assert "of 5 non-smooth" in landscape_map.fragility(opened)[0]
