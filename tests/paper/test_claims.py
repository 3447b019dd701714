"""Each criterion on made-up runs that pass it and that fail it."""

import numpy as np
import pytest

from h2ma.analysis.gradients import Levels
from h2ma.experiments.record import Record, columns
from h2ma.paper import criteria
from h2ma.paper.claims import CLAIMS
from h2ma.paper.criteria import FAILS, HOLDS, IN_PART, Evidence, Finding

BASELINES = {"spea2": [[5, 4, 3], [6, 5, 4], [7, 6, 5]], "sms1": [[9, 9, 9]] * 3}


def record(gaps, switch=np.nan, dominated=0):
    """A run with these gaps and distances at 2,000, 4,000 and 6,000 evaluations."""
    gaps = np.array(gaps, float)
    known = {"evaluations": [2000, 4000, 6000], "hypervolume": 100 - gaps, "points": [5] * 3}
    known |= {"between_pieces": [0] * 3, "dominated": [dominated] * 3}
    trace = np.column_stack([known.get(name, gaps) for name in columns("trace", 2)])
    return Record({"trace": trace, "totals": np.array([[6000, switch, 0, 0]])}, 2)


def evidence(h2ma=((1, 1, 1),), switches=None, ratios=(), problem="zdt1", dominated=0):
    switches = switches or [np.nan] * len(h2ma)
    own = [record(run, switch, dominated) for run, switch in zip(h2ma, switches, strict=True)]
    baselines = {name.upper(): list(map(record, runs)) for name, runs in BASELINES.items()}
    analytic = np.nan_to_num(900 / np.array(ratios, float), nan=np.inf)
    numeric = np.full(len(ratios), 900.0)
    return Evidence(problem, 30, own, baselines, Levels(numeric, numeric, analytic))


@pytest.mark.parametrize(("final", "verdict"), [(3.9, HOLDS), (4, FAILS), (8, FAILS)])
def test_higher_hypervolume(final, verdict):
    finding = criteria.higher_hypervolume(evidence([[9, 9, final]]))
    assert (finding.verdict, finding.numbers["Best baseline"]) == (verdict, "SPEA2")


@pytest.mark.parametrize(
    ("worst", "verdict", "since"),
    [
        ([4, 3, 2], HOLDS, 2000),
        ([6, 3, 2], IN_PART, 4000),
        ([4, 5, 2], IN_PART, 6000),
        ([4, 3, 3], FAILS, "not at the end"),
    ],
)
def test_worst_beats_best(worst, verdict, since):
    finding = criteria.worst_beats_best(evidence([[1, 1, 1], worst]))
    assert (finding.verdict, finding.numbers["Ahead from evaluation"]) == (verdict, since)


@pytest.mark.parametrize(
    ("gaps", "verdict"),
    [([9, 4, 3], HOLDS), ([5, 4, 4.5], HOLDS), ([9, 9, 1], FAILS), ([1, 8, 8], FAILS)],
)
def test_generally_better(gaps, verdict):
    assert criteria.generally_better(evidence([gaps])).verdict == verdict


@pytest.mark.parametrize(
    ("distances", "strays", "verdict"),
    [([0, 1e-7, 0], 0, HOLDS), ([0, 0, 0], 1, IN_PART), ([1e-5, 0, 0], 0, FAILS)],
)
def test_on_the_front(distances, strays, verdict):
    assert criteria.on_the_front(evidence([distances], dominated=strays)).verdict == verdict


@pytest.mark.parametrize(
    ("second", "switch", "verdict"), [(1, np.nan, HOLDS), (2, np.nan, IN_PART), (2, 500, FAILS)]
)
def test_never_stochastic(second, switch, verdict):
    finding = criteria.never_stochastic(evidence([[1, 1, 1], [1, second, 1]], [np.nan, switch]))
    assert finding.verdict == verdict


@pytest.mark.parametrize(
    ("finals", "switch", "verdict"),
    [
        ([0, 0, 0, 0, 2], 600, HOLDS),
        ([0, 0, 0, 2, 2], 600, IN_PART),
        ([0, 0, 0, 0, 0], 601, IN_PART),
        ([8, 8, 8, 8, 8], np.nan, FAILS),
    ],
)
def test_stochastic_on_zdt6(finals, switch, verdict):
    runs = [[9, 9, final] for final in finals]
    assert criteria.stochastic_on_zdt6(evidence(runs, [switch] * 5)).verdict == verdict


@pytest.mark.parametrize(
    ("problem", "ratios", "verdict"),
    [
        ("zdt1", [5, 25, 90], HOLDS),
        ("zdt1", [19, 19, 30], FAILS),
        ("zdt1", [60, 60, 60], FAILS),
        ("zdt3", [15, 60, 90], HOLDS),
        ("zdt3", [np.nan, 60, 90], IN_PART),
        ("zdt3", [9, 14, 90], FAILS),
    ],
)
def test_analytic_saving(problem, ratios, verdict):
    assert criteria.analytic_saving(evidence(ratios=ratios, problem=problem)).verdict == verdict


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_without_h2ma_there_is_nothing_to_judge(claim):
    assert claim.test(evidence(h2ma=[], switches=[])) is None


def test_verdicts_combine_across_problems():
    cases = [[HOLDS, HOLDS], [HOLDS, FAILS], [FAILS, FAILS], []]
    assert list(map(criteria.combined, cases)) == [HOLDS, IN_PART, FAILS, "not tested"]


@pytest.mark.parametrize(
    ("medians", "verdict"),
    [([40, 30, 16, 45], HOLDS), ([40, 50, 16, 45], IN_PART), ([23, 29, 35, 26], FAILS)],
)
def test_the_order_of_the_savings(medians, verdict):
    findings = [Finding(HOLDS, {"Median ratio": median}, "") for median in medians]
    assert criteria.order_of_savings(findings).verdict == verdict
