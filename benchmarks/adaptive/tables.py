"""One function a table. Each peer comes as a few settings, and is shown at its best."""

import time
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.util import find_spec

import numpy as np

import h2ma
from benchmarks.adaptive import coco
from benchmarks.adaptive.constrained import CONSTRAINED, TUNING_CONSTRAINED, constrained
from benchmarks.adaptive.engineering import DESIGNS, TUNING_DESIGNS, design
from benchmarks.adaptive.families import FAMILIES
from benchmarks.adaptive.peers import PAPER, Peer, baseline, como, gp, pymoo_nsga2, tpe
from benchmarks.adaptive.runs import Runs
from benchmarks.adaptive.scoring import (
    EQUAL_SIZE,
    at_equal_size,
    best_setting,
    median_shares,
    reference_of,
)
from benchmarks.output import gap_text, print_table
from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.subset import best_subset
from h2ma.algorithms.registry import BASELINES
from h2ma.indicators.sets import hypervolume
from h2ma.testbed.registry import PROBLEMS, known_problem

OURS = "Adaptive H2MA"
SEEDS, _FEW_SEEDS = range(5), range(3)
_SMALL_DESIGNS = ("Four-bar truss", "Two-bar truss", "Disc brake", "Speed reducer")
BUDGETS, OWN_BUDGETS = (200, 1_000, 10_000), (2_000, 20_000)
INSTANCES, OTHER_INSTANCE = (4, 5), 6
# Each setting with the budgets that it runs to. With few kernels COMO-CMA-ES leads early only.
COCO_CONTENDERS: dict[str, list[tuple[Peer | None, tuple[int, ...]]]] = {
    OURS: [(None, BUDGETS)],
    "COMO-CMA-ES": [(como(1), BUDGETS[:2]), (como(3), BUDGETS[:2]), (como(10), BUDGETS)],
    "NSGA-II": [(baseline("nsga2", size), BUDGETS) for size in (8, 20, 100)],
    "H2MA": [(PAPER, BUDGETS)],
}
_IS_RUGGED = np.tile(coco.IS_RUGGED, len(INSTANCES))


def _three_decimals(values: Iterable[float]) -> list[str]:
    return [f"{value:.3f}" for value in values]


def _final_sets(
    runs: Runs, peers: Sequence[Peer | None], title: str, problem: object, budget: int
) -> list[list[Array]]:
    return [[runs(p, title, problem, (budget,), seed)[0][1] for seed in SEEDS] for p in peers]


def designs(runs: Runs) -> None:
    """100 evaluations on engineering problems: the share of the best known hypervolume."""
    samplers = [tpe(multivariate=True), tpe(multivariate=False)]
    contenders, rows = [None, *samplers, baseline("nsga2", 8), baseline("nsga2", 20)], []
    for name in DESIGNS:
        known = runs(baseline("nsga2", 100), name, design(name), (30_000,), 0)[0][1]
        sets = _final_sets(runs, contenders, name, design(name), 100)
        rows.append(median_shares(sets, known, reference_of(known)))
    table = np.array(rows)
    shares = np.column_stack([table[:, 0], best_setting(table[:, 1:3]), best_setting(table[:, 3:])])
    is_tuned = np.isin(DESIGNS, TUNING_DESIGNS)
    means = {"Used in tuning": is_tuned, "Not used": ~is_tuned, "All": is_tuned | ~is_tuned}
    lines = [[name, *_three_decimals(row)] for name, row in zip(DESIGNS, shares, strict=True)]
    lines += [[name, *_three_decimals(shares[kind].mean(axis=0))] for name, kind in means.items()]
    print_table(["Problem", OURS, "TPE", "NSGA-II"], lines)


def small(runs: Runs) -> None:
    """60 evaluations against Optuna's GP sampler: the same share, and a run's processor time."""
    if find_spec("torch") is None:
        print("Left out, since the GP sampler needs PyTorch: pip install torch", end="\n\n")
        return

    def row(name: str, problem: h2ma.Problem) -> list[str]:
        known = runs(baseline("nsga2", 100), name, problem, (30_000,), 0)[0][1]
        sets, seconds = [], []
        for peer in None, gp():
            fresh = Runs(None)  # a kept run would take no time
            fresh(peer, name, problem, (12,), 0)  # to import and compile
            started = time.process_time()
            sets.append([fresh(peer, name, problem, (60,), seed)[0][1] for seed in _FEW_SEEDS])
            seconds.append(f"{(time.process_time() - started) / len(_FEW_SEEDS):.2f}")
        shares = median_shares(sets, known, reference_of(known))
        return [name, str(problem.dimension), *_three_decimals(shares), *seconds]

    problems = {"Quadratics": h2ma.benchmark("quadratics", 2), "ZDT1": h2ma.zdt(1, 2)}
    problems |= {name: design(name) for name in _SMALL_DESIGNS}
    header = ["Problem", "n", OURS, "GP", "Our seconds", "GP's seconds"]
    print_table(header, (row(*item) for item in problems.items()))


def constraints(runs: Runs) -> None:
    """3,000 evaluations on pymoo's constrained problems: the same share, with NSGA-II at the
    better of its settings for each problem."""

    def row(name: str) -> list[str]:
        problem = constrained(name)
        known = runs(pymoo_nsga2(100), name, problem, (20_000,), len(SEEDS))[0][1]
        sets = _final_sets(runs, [None, pymoo_nsga2(40), pymoo_nsga2(100)], name, problem, 3_000)
        ours, *theirs = median_shares(sets, known, reference_of(known))
        is_tuned = "yes" if name in TUNING_CONSTRAINED else "no"
        return [name, is_tuned, f"{ours:.4f}", f"{max(theirs):.4f}"]

    print_table(["Problem", "Used in tuning", OURS, "NSGA-II"], map(row, CONSTRAINED))


@cache
def coco_precisions(
    runs: Runs, peer: Peer | None, budgets: tuple[int, ...], dimension: int, instance: int
) -> Array:
    """A row for each function: at each budget, and last for the best points of the final set."""
    rows = []
    for function in coco.FUNCTIONS:
        title = f"bbob-biobj f{function} n{dimension} i{instance}"
        problem = coco.problem(function, dimension, instance)
        sets = runs(peer, title, problem, budgets, 100 * instance + function)
        x, f = sets[-1]
        points = [*(x for x, _ in sets), x[best_subset(f, problem.reference, EQUAL_SIZE)]]
        rows.append([coco.precision(function, dimension, instance, x) for x in points])
    return np.array(rows)


def best_precisions(
    runs: Runs, contender: str, budget: int, *, equal_size: bool = False, rugged: bool = False
) -> Array:
    """For each problem at n = 10, with the setting that reaches most targets at this budget."""
    columns = []
    for peer, budgets in COCO_CONTENDERS[contender]:
        if budget in budgets:
            table = np.vstack([coco_precisions(runs, peer, budgets, 10, i) for i in INSTANCES])
            column = table[:, -1 if equal_size else budgets.index(budget)]
            columns.append(column[_IS_RUGGED] if rugged else column)
    return max(columns, key=lambda column: coco.share_of_targets(column).mean())


def bbob(runs: Runs) -> None:
    """The share of COCO's targets reached at n = 10."""
    rows, last = [], BUDGETS[-1]
    for name in COCO_CONTENDERS:
        columns = [best_precisions(runs, name, budget) for budget in BUDGETS]
        columns.append(best_precisions(runs, name, last, equal_size=True))
        columns.append(best_precisions(runs, name, last, rugged=True))
        rows.append([name, *_three_decimals(coco.share_of_targets(c).mean() for c in columns)])
    print_table(["", *(f"{b:,}" for b in BUDGETS), f"Best {EQUAL_SIZE}", "Rugged"], rows)


def wins(runs: Runs) -> None:
    """Wins over NSGA-II on a further instance, at n = 5 and 20 with 300n evaluations."""

    def precisions(peer: Peer | None) -> Array:
        tables = [coco_precisions(runs, peer, (300 * n,), n, OTHER_INSTANCE) for n in (5, 20)]
        return np.vstack(tables)[:, 0]

    ours = precisions(None)
    peers = [baseline("nsga2", size) for size in (20, 40, 100)]
    rows = [[peer.setting, (ours < precisions(peer)).sum()] for peer in peers]
    print_table(["NSGA-II", f"Our wins of {len(ours)}"], rows)


def families(runs: Runs) -> None:
    """WFG, DTLZ and Kursawe at 10,000 evaluations: the share of the best known hypervolume, with
    each peer at the better of its settings for each problem."""
    peers = [baseline(name, size) for name in ("nsga2", "sms1") for size in (40, 100)]

    def row(title: str) -> list[str]:
        problem = FAMILIES[title]()
        assert problem.reference is not None
        sets = _final_sets(runs, [None, *peers], title, problem, 10_000)
        shares = median_shares(sets, sets[0][0], problem.reference)
        return [title, *(f"{s:.4f}" for s in (shares[0], shares[1:3].max(), shares[3:].max()))]

    print_table(["Problem", OURS, "NSGA-II", "SMS1"], map(row, FAMILIES))


def own_gaps(runs: Runs, peer: Peer | None, name: str) -> tuple[Array, int]:
    """Median gaps at each budget and at equal set size, and the final set's median size."""
    known = known_problem(name, PROBLEMS[name].usual_dimension)
    reference, volumes, sizes = known.problem.reference, [], []
    assert reference is not None
    for seed in SEEDS:
        sets = [f for _, f in runs(peer, name, known.problem, OWN_BUDGETS, seed)]
        sizes.append(len(sets[-1]))
        sets.append(at_equal_size(sets[-1], reference))
        volumes.append([hypervolume(f, reference) for f in sets])
    gaps = known.whole_hypervolume(reference) - np.median(volumes, axis=0)
    return np.maximum(gaps, 0), int(np.median(sizes))


def own(runs: Runs) -> None:
    """Median gaps on the project's problems: Adaptive H2MA / H2MA / the best baseline."""
    peers = [baseline(name, size) for name in BASELINES for size in (20, 100)]

    def row(name: str) -> list[str]:
        ours, paper, *others = (own_gaps(runs, peer, name) for peer in (None, PAPER, *peers))
        gaps = np.array([ours[0], paper[0], np.min([gaps for gaps, _ in others], axis=0)])
        sizes = ours[1], paper[1], min(others, key=lambda other: other[0][1])[1]
        early, late, equal = (" / ".join(map(gap_text, column)) for column in gaps.T)
        return [PROBLEMS[name].label, early, late, " / ".join(f"{n:,}" for n in sizes), equal]

    header = ["Problem", *(f"{b:,}" for b in OWN_BUDGETS), "Points", f"Best {EQUAL_SIZE}"]
    print_table(header, map(row, PROBLEMS))


def _seconds(name: str, dimension: int, budget: int) -> float:
    problem, times = h2ma.benchmark(name, dimension), []
    for seed in SEEDS:
        started = time.process_time()
        h2ma.minimize(problem, h2ma.AdaptiveH2MA(), budget, seed)
        times.append(time.process_time() - started)
    return float(np.median(times))


def speed(_: Runs) -> None:
    """Processor time."""
    cases = [("zdt1", 20, 250), *(("zdt1", n, 20_000) for n in (20, 30, 1000))]
    rows = [[PROBLEMS[c[0]].label, f"{c[1]:,}", f"{c[2]:,}", f"{_seconds(*c):.2f}"] for c in cases]
    print_table(["Problem", "n", "Evaluations", "Seconds"], rows)
