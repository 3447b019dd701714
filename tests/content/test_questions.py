"""The one-click questions: each is recognised, and its answer follows the runs."""

import numpy as np
import pandas as pd
import pytest

import h2ma
from h2ma.analysis.sweeps import sweep_points
from h2ma.content import questions
from h2ma.testbed.registry import known_problem
from tests.support import made_up_traces

BY_SWEEP = {question.sweep: question for question in questions.QUESTIONS}


def answer(sweep, gaps):
    """H2MA has `gaps` by value, against a baseline's gap of 1."""
    traces = pd.concat(
        made_up_traces(h2ma=[[gap]], spea2=[[1]]).assign(
            variant=value, gap_of_best_100=gap, points=10 * count
        )
        for count, (value, gap) in enumerate(gaps.items(), 1)
    )
    return BY_SWEEP[sweep].answer(sweep_points(traces, {v: v for v in gaps}, "H2MA"), sweep)


@pytest.mark.parametrize("question", questions.QUESTIONS, ids=BY_SWEEP)
def test_a_question_is_recognised_at_its_own_settings_only(question):
    assert questions.asked(question.study(runs=2, seed=7)) is question
    assert questions.asked(question.study(population=20)) is None


@pytest.mark.parametrize(
    ("sweep", "gaps", "part"),
    [
        ("solutions", {"10": 4, "20": 2, "30": 0.5}, "is 30, but not 10 or 20."),
        ("solutions", {"10": 4, "20": 2}, "ends first at no value"),
        ("solutions", {"10": 0.5, "20": 0.1}, "ends first at every value"),
        ("noise", {"0": 0.1, "1": 1, "2": 0.1}, "is 0 or 2, but not 1."),
        ("start", {"centre": 0.01, "0.6": 0.5, "0.7": 0.01}, "is centre or 0.7, but not 0.6."),
        ("start", {"centre": 0.01, "0.6": 0.01}, "reaches the front at every value"),
        ("fd-step", {"1e-8": 9, "1e-3": 2, "1e-1": 5}, "is 1e-3, and worst when it is 1e-8."),
        ("fd-step", {"1e-8": 2, "1e-3": 2}, "makes no difference"),
    ],
)
def test_the_answer_follows_the_numbers(sweep, gaps, part):
    assert part in answer(sweep, gaps)


@pytest.mark.slow
def test_the_reason_given_for_zdt4_is_the_real_one():
    """A start on the diagonal stays on it, and most nearby starts off the diagonal fail."""
    known = known_problem("zdt4", 30)
    problem = known.problem

    def run(start):
        result = h2ma.minimize(problem, h2ma.H2MA(start=start), budget=20_000)
        return result.x, known.whole_hypervolume(problem.reference) - result.hypervolume

    x, gap = run(0.77)
    assert gap < 0.1
    assert np.ptp(x[:, 1:], axis=1).max() < 1e-3
    start = problem.lower + 0.77 * (problem.upper - problem.lower)
    offsets = np.random.default_rng(0).uniform(-0.2, 0.2, (5, 30))
    assert np.median([run(start + offset)[1] for offset in offsets]) > 1
