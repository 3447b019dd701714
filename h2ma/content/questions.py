"""The one-click questions of the What-if page. Each is a sweep, and a sentence that answers it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from h2ma._util.errors import InputError
from h2ma._util.wording import either, number
from h2ma.algorithms.registry import SUBJECT
from h2ma.analysis.sweeps import SweepPoint
from h2ma.content import captions
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import Study
from h2ma.experiments.sweep import sweep_name, sweep_study

_RUNS = 5
_SOLVED = 0.1  # on ZDT4, the nearest local front has a gap of over 0.2
# From the points of a sweep, and the noun for its setting.
Answer = Callable[[Sequence[SweepPoint], str], str]


def _when(points: Sequence[SweepPoint], setting: str, deed: str, done: Sequence[bool]) -> str:
    who = captions.named(points[0].subject)
    yes, no = ([p.value for p, d in zip(points, done, strict=True) if d == x] for x in (1, 0))
    if yes and no:
        return f"{who} {deed} when the {setting} is {either(yes)}, but not {either(no)}."
    return f"{who} {deed} at {'every' if yes else 'no'} value of the {setting} that was tried."


def best_and_worst(points: Sequence[SweepPoint], setting: str) -> str:
    who = captions.named(points[0].subject)
    best, *_, worst = sorted(points, key=lambda point: point.standing.gap)
    if number(best.standing.gap) == number(worst.standing.gap):
        return f"The {setting} makes no difference to the median gap of {who}."
    return (
        f"{who} does best when the {setting} is {best.value}, and worst when it is {worst.value}."
    )


def ends_first(points: Sequence[SweepPoint], setting: str) -> str:
    """The answer to any sweep. A series that runs alone is compared with itself."""
    if not all(point.standing.rival for point in points):
        return best_and_worst(points, setting)
    return _when(points, setting, "ends first", [point.standing.leads for point in points])


def _reaches_the_front(points: Sequence[SweepPoint], setting: str) -> str:
    return _when(points, setting, "reaches the front", [p.standing.gap < _SOLVED for p in points])


class Question(NamedTuple):
    """`changes` are to the paper's settings. `background` explains the answer, under its chart."""

    text: str
    sweep: str
    values: str
    changes: Mapping[str, Any] = {}
    background: str = ""
    answer: Answer = ends_first

    @property
    def settings(self) -> dict[str, Any]:
        return {**self.changes, "runs": _RUNS}

    def study(self, **seeds: int) -> Study:
        """Raises InputError if it is over one of the host's limits."""
        return sweep_study(PAPER.with_input(self.settings | seeds), self.sweep, self.values)


_NOISE = "A numeric gradient divides the noise by its finite-difference step, 1e-8 by default."
QUESTIONS = (
    Question("How many solutions does H2MA need to win?", "solutions", "10;30;60;100;none"),
    Question(
        "Does H2MA still win with 1,000 variables?",
        "dimension",
        "10;30;100;300;1000",
        background="A numeric gradient costs one evaluation per variable, so more variables leave "
        "H2MA with fewer solutions.",
    ),
    Question(
        "Does H2MA solve ZDT4 from off the centre?",
        "start",
        "centre;0.51;0.53;0.77;0.78;random",
        {"problem": "zdt4"},
        f"Reaching the front means a median gap below {_SOLVED}. A success from off the centre is "
        "luck: such a start gives x2 to xn the same value, so the search runs along the box's "
        "diagonal, which passes through the optimum, and a line search may land there.",
        _reaches_the_front,
    ),
    Question(
        "Does the baselines' mutation probability decide ZDT3?",
        "mutation-probability",
        "0.003;0.01;0.033;0.1",
        {"problem": "zdt3"},
    ),
    Question("How much noise can H2MA take?", "noise", "0;1e-12;1e-10;1e-8;1e-6", {}, _NOISE),
    Question(
        "Which finite-difference step is best under noise of 1e-6?",
        "fd-step",
        "1e-8;1e-6;1e-4;1e-3;1e-2;1e-1",
        {"noise": 1e-6},
        _NOISE,
        best_and_worst,
    ),
    Question(
        "Can H2MA do better?",
        "budget",
        "1000;2000;5000;20000",
        {"algorithms": (SUBJECT, "adaptive")},
        "Adaptive H2MA is our variant, and is not in the paper.",
    ),
)


def asked(study: Study) -> Question | None:
    """The question that `study` answers, with whatever seeds."""
    for question in QUESTIONS:
        if sweep_name(question.sweep) == study.sweep:
            seeds = {"runs": study.experiment.runs, "seed": study.experiment.seed}
            with suppress(InputError):
                if question.study(**seeds) == study:
                    return question
    return None
