"""Our SPEA2 and SMS1 against pymoo's, with equal operator settings. Takes about 25 minutes."""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import mannwhitneyu

import h2ma
from benchmarks.output import gap_text, print_table
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.scoring import Scorer
from h2ma.indicators.sets import hypervolume
from h2ma.paper.choices import USUAL_OPERATORS
from h2ma.testbed.registry import PAPER_PROBLEMS, known_problem

DIMENSION, BUDGET = 30, 20_000
RUNS = {"spea2": 41, "sms1": 9}  # pymoo's SMS-EMOA takes half a minute a run


def final_gaps(algorithm: str, problem: str, usual: bool, seed: int) -> tuple[float, float]:
    """Ours, then pymoo's."""
    ours = ALGORITHMS[algorithm].kind(**(USUAL_OPERATORS.changes if usual else {}))
    settings = {
        "pop_size": ours.population,
        "crossover": SBX(prob=ours.crossover_probability, eta=ours.crossover_eta),
        "mutation": PM(prob=1.0, prob_var=ours.mutation_rate(DIMENSION), eta=ours.mutation_eta),
        "eliminate_duplicates": False,
    }
    theirs = SPEA2(**settings) if algorithm == "spea2" else SMSEMOA(n_offsprings=1, **settings)
    known = known_problem(problem, DIMENSION)
    scorer = Scorer(known, np.array(known.problem.reference))
    with np.errstate(all="ignore"):  # pymoo divides by zero when a population collapses
        f = minimize(get_problem(problem, n_var=DIMENSION), theirs, ("n_eval", BUDGET), seed=seed).F
    our_volume = h2ma.minimize(known.problem, ours, BUDGET, seed).hypervolume
    return scorer.gap(our_volume), scorer.gap(hypervolume(f, scorer.reference))


def rows(algorithms: list[str], usual: bool) -> Iterator[list[str]]:
    with ProcessPoolExecutor() as pool:
        for algorithm in algorithms:
            for problem in PAPER_PROBLEMS:
                gaps = pool.map(
                    partial(final_gaps, algorithm, problem, usual), range(RUNS[algorithm])
                )
                ours, theirs = np.array(list(gaps)).T
                medians = np.median(ours), np.median(theirs)
                yield [
                    ALGORITHMS[algorithm].label,
                    problem.upper(),
                    *map(gap_text, medians),
                    f"{medians[0] / medians[1]:.2f}",
                    f"{mannwhitneyu(ours, theirs).pvalue:.2g}",
                ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=RUNS)
    parser.add_argument("--usual", action="store_true", help="today's operators, not the paper's")
    options = parser.parse_args()
    header = ["Algorithm", "Problem", "Our median gap", "pymoo's", "Ratio", "Mann-Whitney p"]
    print_table(header, rows([options.only] if options.only else list(RUNS), options.usual))
