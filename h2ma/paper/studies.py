"""The preset studies. Each question is one function from the form to its cells.

Their tags are `choice` (with `attempt`, where a choice is tried in several ways), `mode` for the
cells that compare the gradient modes, and `contender`, `condition` and `difficulty` on the map.
The claims and the map end with the cells of `rounding.rerun_cells`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache

from h2ma._util.errors import InputError
from h2ma._util.wording import either, quoted
from h2ma.algorithms.registry import BASELINES, SUBJECT
from h2ma.analysis.gradients import GRADIENT_MODES
from h2ma.experiments.cell import Cell
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study, comparison_cells
from h2ma.paper import choices, conditions, rounding
from h2ma.paper.choices import SIDE_RUNS
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS

# Where the seed matters, the gradient comparison takes the median of this many runs.
GRADIENT_RUNS, GRADIENT_RUNS_UNDER_A_CHOICE = 11, 5


def gradient_cells(base: Experiment) -> Iterator[Cell]:
    """One of the paper's problems brings the other four, since the paper compares them."""
    first, *others = base.problems
    if PROBLEMS[first].in_paper and not others:
        base = base.changed(problem=PAPER_PROBLEMS, reference=None)
    continuous = [problem for problem in base.problems if not PROBLEMS[problem].discrete]
    for problem in continuous or base.problems:  # binary ones alone are refused, with the reason
        yield from _both_modes(base.changed(problem=problem, pin=()))


def claim_cells(base: Experiment) -> list[Cell]:
    cells = list(_judged_cells(base))
    unrounded = (cell for cell in cells if not cell.has(choice=choices.ROUNDING.name))
    return [*cells, *rounding.rerun_cells(base, unrounded)]


def _judged_cells(base: Experiment) -> Iterator[Cell]:
    baselines = [name for name in base.algorithms if name in BASELINES]
    for problem in PAPER_PROBLEMS:
        main = _on(base, problem, algorithms=(SUBJECT, *baselines))
        with_gradients = problem != "zdt6"  # the paper makes no claim about gradients there
        yield from comparison_cells(main)
        if with_gradients:
            yield from _both_modes(main)
        for choice in choices.CHOICES:
            attempts = list(choice.attempts(base).items())
            for attempt, changes in attempts if with_gradients else attempts[:1]:
                if varied := _under_choice(main, choice, changes):
                    tags = _choice_tags(choice, attempt)
                    yield from comparison_cells(varied, **tags)
                    if with_gradients and SUBJECT in varied.algorithms:
                        yield from _both_modes(varied, GRADIENT_RUNS_UNDER_A_CHOICE, tags)


def first_edition_claim_cells(base: Experiment) -> Iterator[Cell]:
    """What the claims in a bundle of the first release stand for: the literal readings only."""
    for problem in PAPER_PROBLEMS:
        main = _on(base, problem, algorithms=(SUBJECT, *base.algorithms))
        readings: list[tuple[Experiment, dict[str, str]]] = [(main, {})]
        readings += [
            (main.changed(algorithms=SUBJECT, **reading.changes), _choice_tags(reading))
            for reading in choices.LITERAL_READINGS
        ]
        for form, tags in readings:
            yield from comparison_cells(form, **tags)
        if problem != "zdt6":
            for form, tags in readings:
                yield from _both_modes(form, GRADIENT_RUNS, tags)


def fairness_cells(base: Experiment) -> Iterator[Cell]:
    base = base.changed(
        algorithms=(SUBJECT, *base.algorithms), pin=(), runs=min(base.runs, SIDE_RUNS)
    )
    for problem in PAPER_PROBLEMS:
        main = _on(base, problem)
        yield from comparison_cells(main)
        for choice in (choices.USUAL_OPERATORS, choices.RANDOM_STARTS):
            yield from comparison_cells(main.changed(**choice.changes), **_choice_tags(choice))
    moved = _on(base, choices.MOVED["zdt4"])
    yield from comparison_cells(moved, **_choice_tags(choices.MOVED_OPTIMUM))


def landscape_cells(base: Experiment) -> list[Cell]:
    cells = list(_tile_cells(base))
    return [*cells, *rounding.rerun_cells(base, cells)]


def _tile_cells(base: Experiment) -> Iterator[Cell]:
    for contender in conditions.CONTENDERS:
        for condition, form in conditions.comparisons(base, contender):
            yield from comparison_cells(
                form,
                variant=f"{contender}: {condition.title}",
                contender=contender,
                condition=condition.title,
                difficulty=condition.difficulty,
            )


QUESTIONS: dict[str, Callable[[Experiment], Iterable[Cell]]] = {
    "comparison": comparison_cells,
    "gradients": gradient_cells,
    "claims": claim_cells,
    "fairness": fairness_cells,
    "landscapes": landscape_cells,
}


def preset(kind: str, experiment: Experiment) -> Study:
    """The study that answers one of the `QUESTIONS` at these settings."""
    if kind not in QUESTIONS:
        raise InputError(f"study must be {either(QUESTIONS)}, not {quoted(kind)}.")
    return Study(kind, experiment, _cells(kind, experiment))


@lru_cache(maxsize=16)  # every drawing of a page asks again
def _cells(kind: str, experiment: Experiment) -> tuple[Cell, ...]:
    return tuple(QUESTIONS[kind](experiment))


def _on(base: Experiment, problem: str, **changes: object) -> Experiment:
    return base.changed(problem=problem, reference=None, pin=(), **changes)


def _choice_tags(choice: choices.Choice, attempt: str = "") -> dict[str, str]:
    return {
        "choice": choice.name,
        "attempt": attempt,
        "variant": f"{choice.name} {attempt}".strip(),
    }


def _both_modes(
    form: Experiment, most: int = GRADIENT_RUNS, tags: Mapping[str, str] | None = None
) -> Iterator[Cell]:
    alone, tags = form.changed(algorithms=SUBJECT, runs=min(form.runs, most)), tags or {}
    for mode in GRADIENT_MODES:
        variant = f"{mode}, {tags['variant']}" if tags else mode
        for cell in comparison_cells(alone.changed(gradient=mode), **tags):
            yield cell._replace(label=f"{cell.label}, {mode}").tagged(mode=mode, variant=variant)


def _under_choice(
    main: Experiment, choice: choices.Choice, changes: Mapping[str, object]
) -> Experiment | None:
    """With only the algorithms that the choice touches; None if it needs no new run."""
    baselines = [name for name in main.algorithms if name in BASELINES]
    runs = min(main.runs, SIDE_RUNS)
    if choice.touches == "baselines" and baselines:
        return main.changed(runs=runs, algorithms=baselines, **changes)
    if choice.touches == "subject":
        return main.changed(runs=runs, algorithms=SUBJECT, **changes)
    if choice.touches == "problem" and main.problem in choices.MOVED:
        return main.changed(runs=runs, problem=choices.MOVED[main.problem])
    return None
