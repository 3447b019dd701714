"""Every number behind a verdict, from real points, against a calculation that shares no code."""

import re
import statistics
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.problems import get_problem

import h2ma
from h2ma.content import findings, summary, verdicts
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER, Experiment
from h2ma.paper import choices, rounding
from h2ma.paper.criteria import FAILS, HOLDS, IN_PART
from h2ma.paper.studies import preset
from h2ma.paper.verdicts import ACROSS, DEPENDS, judge
from h2ma.storage.store import Store
from tests.support import computed

pytestmark = pytest.mark.filterwarnings("ignore:There is no solution")
N, BUDGET, SEEDS = 5, 1000, range(3)
CHECKPOINTS = range(100, BUDGET + 1, 100)
SETTINGS = Experiment().changed(dimension=N, budget=BUDGET, runs=3, algorithms="h2ma,spea2,sms1")
RIVALS = {"SPEA2": h2ma.SPEA2(), "SMS1": h2ma.SMSEMOA()}
TOP = {4: 2 + 50 * (N - 1)}
WHOLE = {1: 65 / 3, 2: 64 / 3, 3: 22.817795, 4: 2 * TOP[4] - 1 / 3, 6: 18.518202}
FAITHFUL = h2ma.H2MA()


@cache
def points(number, algorithm, seed, budget):
    """A run of its own for each budget, with the objectives computed again by pymoo."""
    x = h2ma.minimize(h2ma.zdt(number, N), algorithm, budget, seed).x
    return x, get_problem(f"zdt{number}", n_var=N).evaluate(x) if len(x) else np.empty((0, 2))


def volume(number, f):
    return HV(ref_point=np.array([2, TOP.get(number, 11)]))(np.array(f)) if len(f) else 0


def gaps(number, algorithm, budget=BUDGET):
    return [WHOLE[number] - volume(number, points(number, algorithm, s, budget)[1]) for s in SEEDS]


def excess(number, x):
    rest = x[:, 1:]
    if number == 4:
        return (10 + rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)
    return 9 * rest.mean(axis=1) ** (0.25 if number == 6 else 1)


def near(**numbers):
    close = partial(pytest.approx, rel=1e-6, abs=1e-6)
    return {name: v if isinstance(v, str) else close(v) for name, v in numbers.items()}


@pytest.fixture(scope="module")
def small():
    return judge(computed(preset("claims", SETTINGS)))


@pytest.fixture(scope="module")
def paper():
    study = preset("claims", PAPER)
    return judge(Results(study, Store().find(study.run_specs)))


def final_numbers(number, ours=FAITHFUL, rivals=RIVALS):
    medians = {name: statistics.median(gaps(number, rival)) for name, rival in rivals.items()}
    return {
        "H2MA's median gap": statistics.median(gaps(number, ours)),
        "Best baseline": min(medians, key=medians.get),
        "Its median gap": min(medians.values()),
    }


@pytest.mark.parametrize("number", [1, 2, 4, 6])
def test_claims_1_and_2(small, number):
    assert small[0].findings[f"zdt{number}"].numbers == near(**final_numbers(number))
    worst = {c: max(gaps(number, FAITHFUL, c)) for c in CHECKPOINTS}
    best = {c: min(min(gaps(number, r, c)) for r in RIVALS.values()) for c in CHECKPOINTS}
    since = [c for c in CHECKPOINTS if all(worst[d] < best[d] for d in CHECKPOINTS if d >= c)]
    assert small[1].findings[f"zdt{number}"].numbers == near(
        **{
            "H2MA's worst final gap": worst[BUDGET],
            "Baselines' best final gap": best[BUDGET],
            "Ahead from evaluation": min(since, default="not at the end"),
        }
    )


def test_claim_3(small):
    def median(algorithm, budget):
        return statistics.median(gaps(3, algorithm, budget))

    ahead = sum(
        all(median(FAITHFUL, c) < median(r, c) for r in RIVALS.values()) for c in CHECKPOINTS
    )
    rank = 1 + sum(median(r, BUDGET) <= median(FAITHFUL, BUDGET) for r in RIVALS.values())
    expected = {"Checkpoints ahead of all": f"{ahead} of 10", "Final rank": rank}
    assert small[2].findings["zdt3"].numbers == near(**expected, **final_numbers(3))
    assert small[2].verdict == (HOLDS if ahead > 5 else FAILS)
    assert f"leads at {ahead} of 10 checkpoints" in findings.measured(small[2])


def test_the_margins_in_the_sentences(small):
    ratios = {}
    for number in (1, 2, 3, 4, 6):
        ours, _, theirs = final_numbers(number).values()
        ratios[number] = theirs / ours

    def span(numbers):
        leads = [float(f"{ratios[n]:.2g}") for n in numbers if ratios[n] > 1]
        return f"is {min(leads):,g} to {max(leads):,g} times smaller"

    assert span([1, 2, 4, 6]) in findings.measured(small[0])
    answer = summary.answer(small)
    assert f"on {sum(ratio > 1 for ratio in ratios.values())} of 5 problems" in answer
    assert re.findall(r"ZDT(\d)", answer) == [str(n) for n, ratio in ratios.items() if ratio <= 1]


@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.parametrize("refine", [True, False])
def test_claim_4(small, number, refine):
    f1 = np.linspace(0, 1, 20_001) ** 2
    curve = get_problem(f"zdt{number}", n_var=2).evaluate(np.column_stack([f1, 0 * f1]))
    front = curve[curve[:, 1] <= np.minimum.accumulate(curve[:, 1])]
    algorithm = h2ma.H2MA(refine_anchors=refine)
    sets = [points(number, algorithm, 0, c) for c in (5, 10, 20, 50, *CHECKPOINTS)]
    off = [sum(np.abs(front - y).max(axis=1).min() > 1e-3 for y in f) for _, f in sets]
    judged = small[3] if refine else small[3].under[choices.UNREFINED]
    assert judged.findings[f"zdt{number}"].numbers == near(
        **{
            "Largest g − 1": max(excess(number, x).max(initial=0) for x, _ in sets),
            "Most solutions that the front dominates": max(off),
        }
    )


@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.parametrize("start", ["centre", "random"])
def test_claim_5(small, number, start):
    algorithm = h2ma.H2MA(start=start)
    runs = [h2ma.minimize(h2ma.zdt(number, N), algorithm, BUDGET, seed) for seed in SEEDS]
    turned = sum(any(step.phase == "stochastic" for step in run.steps) for run in runs)
    sets = [{points(number, algorithm, s, c)[1].tobytes() for s in SEEDS} for c in CHECKPOINTS]
    judged = small[4] if start == "centre" else small[4].under[choices.RANDOM_STARTS]
    assert judged.findings[f"zdt{number}"].numbers == {
        "Runs that turn stochastic": f"{turned} of 3",
        "Distinct results": max(map(len, sets)),
    }


def test_claim_6(small):
    def distances(algorithm):
        return [excess(6, points(6, algorithm, seed, BUDGET)[0]).mean() for seed in SEEDS]

    def switch(seed):
        """The last evaluation that does not depend on the seed."""
        seen = [], []
        for log, own in zip(seen, (seed, seed + 99), strict=True):

            def objectives(x, log=log):
                log.append(x.tolist())
                return h2ma.zdt(6, N).evaluate(x)

            h2ma.minimize(h2ma.Problem(objectives, [0] * N, [1] * N, [2, 11]), budget=300, seed=own)
        return next(i for i, (a, b) in enumerate(zip(*seen, strict=True)) if a != b)

    assert small[5].findings["zdt6"].numbers == near(
        **{
            "Stochastic from evaluation": statistics.median(map(switch, SEEDS)),
            "P-distance, 75th percentile": statistics.quantiles(
                distances(FAITHFUL), method="inclusive"
            )[2],
            "H2MA's median": statistics.median(distances(FAITHFUL)),
            "Best baseline's median": min(statistics.median(distances(r)) for r in RIVALS.values()),
        }
    )


def test_claim_7(small):
    def growth(number, mode):
        """The hypervolume after each number of evaluations."""
        volumes, known = {}, {}

        def watch(result):
            key = result.f.tobytes()
            known[key] = known[key] if key in known else volume(number, result.f)
            volumes[result.evaluations] = known[key]

        problem, algorithm = h2ma.zdt(number, N), h2ma.H2MA(gradient=mode)
        plain = h2ma.Problem(
            problem.evaluate, problem.lower, problem.upper, problem.reference, problem.jacobian
        )
        watch(h2ma.minimize(plain, algorithm, BUDGET, callback=watch, callback_every=1))
        return volumes

    def cost(volumes, level):
        return next((n for n, v in volumes.items() if v >= level - 1e-11), np.inf)

    medians = {}
    for number in (1, 2, 3, 4):
        numeric, analytic = growth(number, "numeric"), growth(number, "analytic")
        levels = {numeric[c] for c in CHECKPOINTS} | {analytic[BUDGET]}
        reached = [level for level in levels if level and cost(numeric, level) < np.inf]
        ratios = [cost(numeric, level) / cost(analytic, level) for level in reached]
        medians[f"ZDT{number}"] = statistics.median(ratios)
        assert small[6].findings[f"zdt{number}"].numbers == near(
            **{
                "Median ratio": statistics.median(ratios),
                "Lowest": min(ratios),
                "Highest": max(ratios),
                "Levels that analytic misses": ratios.count(0),
            }
        )
    assert small[6].findings[ACROSS].numbers == {
        "Gains most": max(medians, key=medians.get),
        "Gains least": min(medians, key=medians.get),
    }


def test_a_choice_changes_its_own_algorithms_and_no_other(small):
    by_name = {choice.name: j.findings["zdt2"].numbers for choice, j in small[0].under.items()}
    at_50 = {"SPEA2": h2ma.SPEA2(mutation_eta=50), "SMS1": h2ma.SMSEMOA(mutation_eta=50)}
    assert by_name["index 50"] == near(**final_numbers(2, rivals=at_50))
    assert by_name["random starts"] == near(**final_numbers(2, h2ma.H2MA(start="random")))
    assert by_name["total hypervolume"] == near(**final_numbers(2, h2ma.H2MA(exploitation="total")))
    assert by_name["shifted optimum"] == near(**final_numbers(2))
    assert "Shifted ZDT4" in small[0].under[choices.MOVED_OPTIMUM].evidence()["Problem"].tolist()


def test_at_the_papers_settings_every_cell_is_judged_or_not_affected(paper):
    for judgement in paper:
        assert set(judgement.under) == set(filter(judgement.claim.depends_on, choices.CHOICES))
        assert not any(j.limitation for j in (judgement, *judgement.under.values()))
    assert len(paper[2].under[choices.ROUNDING].tries) == rounding.RERUNS


def test_each_cell_links_to_runs_that_give_its_numbers(paper):
    for choice, judged in paper[0].under.items():
        view = verdicts.view_of(judged, judged.weakest, choice)
        study = preset("comparison", view.experiment)
        traces = Results(study, Store().find(study.run_specs)).traces
        final = traces[traces["evaluations"] == 20_000].groupby("algorithm")
        medians = final[view.options.get("quality", "hypervolume_gap")].median()
        numbers = judged.findings[judged.weakest].numbers
        assert medians["h2ma"] == numbers["H2MA's median gap"]
        assert medians.drop("h2ma").min() == numbers["Its median gap"]


def test_the_verdicts_at_the_papers_settings(paper):
    assert [j.verdict for j in paper] == [HOLDS, IN_PART, FAILS, IN_PART, HOLDS, HOLDS, IN_PART]
    assert [j.claim.id for j in paper if j.outcome == DEPENDS] == [4, 7]
    assert re.findall(r"\d", summary.tally(paper)) == ["3", "1", "1", "2"]
    assert summary.answer(paper).startswith("In part.")
    assert "ZDT4 only from the paper's start point" in summary.fragility(paper)[0]


@pytest.mark.parametrize(
    ("claim", "ours", "literal"),
    [
        (4, "on ZDT3 the true front dominates 1 solution", "fails on 3 of 4 problems"),
        (7, "23, 24, 35 and 29 times, so ZDT3 gains most", "25, 24, 26 and 29 times"),
    ],
)
def test_a_verdict_that_depends_on_the_reading_gives_both_figures(paper, claim, ours, literal):
    parts = dict(verdicts.explanation(paper[claim - 1]))
    assert ours in parts["We measured"]
    assert literal in parts["Read literally"]
    assert literal in findings.caveat(paper[claim - 1])


def test_a_verdict_that_turns_on_all_the_seeds_says_so():
    """Without its reruns, as in an older bundle, the unrefined run on ZDT3 is such a case."""

    def medians(**settings):
        study = preset("comparison", PAPER.changed(problem="zdt3", **settings))
        traces = Results(study, Store().find(study.run_specs)).traces.query("evaluations >= 2000")
        return traces.groupby(["evaluations", "algorithm"])["hypervolume"].median().unstack()

    literal = medians(algorithms="h2ma", refine_anchors=False, runs=1)["h2ma"]
    led = (literal > medians().drop(columns="h2ma").max(axis=1)).sum()
    assert led <= 5
    study = preset("claims", PAPER).on("zdt3")
    study = replace(study, cells=tuple(c for c in study.cells if not c.has(choice=rounding.RERUN)))
    caveat = findings.caveat(judge(Results(study, Store().find(study.run_specs)))[2])
    assert "21 seeds only: H2MA leads at 6 of 10" in caveat
    assert f"every run of the baselines, H2MA leads at {led} of 10" in caveat


def test_another_experiment_is_never_told_as_what_we_measured(paper):
    parts = dict(verdicts.explanation(paper[0]))
    assert list(parts) == ["We measured", "If the set-up changes"]
    assert "last" not in parts["We measured"]
    equal_size, random_starts, _ = parts["If the set-up changes"].splitlines()
    assert "At equal set size" in equal_size and "is 1.3 to" in equal_size
    assert random_starts.startswith("From random starts")
    assert random_starts.endswith("ends last of 5 algorithms on ZDT4.")


def test_fewer_seeds_alone_do_not_make_a_verdict_depend_on_the_reading(paper):
    assert paper[3].changed_by(choices.UNREFINED)
    literal = paper[3].under[choices.UNREFINED]
    same_seeds = replace(paper[3], under={**paper[3].under, choices.FEWER_SEEDS: literal})
    assert not same_seeds.changed_by(choices.UNREFINED)


@pytest.mark.parametrize(
    "settings", [{"budget": 1}, {"budget": 60}, {"start": "random"}, {"algorithms": "h2ma"}]
)
@pytest.mark.slow
def test_every_sentence_is_whole_at_other_settings(settings):
    judged = judge(
        computed(preset("claims", SETTINGS.changed(**{"budget": 200, "runs": 1, **settings})))
    )
    sentences = [summary.tally(judged), summary.answer(judged), *summary.fragility(judged)]
    sentences += [text for j in judged for _, text in verdicts.explanation(j)]
    for text in sentences:
        assert text.endswith(".")
        assert not re.search(r"[{}]|\b(nan|inf|None)\b|\b1 (evaluations|solutions)", text)


def test_a_verdict_on_one_problem_says_so_in_its_badge_and_in_the_count():
    study = preset("comparison", PAPER)
    judged = [j for j in judge(Results(study, Store().find(study.run_specs))) if j.findings]
    assert [j.badge for j in judged] == [f"{HOLDS}, on ZDT1 only"] * 4
    assert "4 claims hold" not in summary.tally(judged)
    assert "4 claims could be checked on only some" in summary.tally(judged)


def test_a_verdict_against_some_baselines_says_so(small):
    assert small[0].limitation == "against SPEA2 and SMS1 only"
    assert not small[4].limitation
