"""A study is the set of experiments behind one view, derived from one spec."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from h2ma.algorithms.registry import BASELINES, SUBJECT
from h2ma.caching import cache_within
from h2ma.errors import InputError
from h2ma.experiments import choices, conditions, limits
from h2ma.experiments.choices import SIDE_RUNS
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import PARAMETERS, SETTING_NAMES, Experiment, parse_input, spell_setting
from h2ma.parameters import flag, simplified
from h2ma.problems.registry import PAPER_PROBLEMS, PROBLEMS
from h2ma.wording import either, quoted

KINDS = ("comparison", "gradients", "claims", "fairness", "landscapes", "sweep")
SWEEPABLE = tuple(n for n in SETTING_NAMES if n not in ("problem", "algorithms", "runs", "seed"))
OPENING_SWEEP = "solutions"  # what the What-if page shows on arrival

MAIN = "main"
GRADIENT_MODES = ("numeric", "analytic")
# Where the seed matters, the gradient comparison takes the median of this many runs.
GRADIENT_RUNS, GRADIENT_RUNS_UNDER_A_CHOICE = 11, 5
EDITION = 2
_PART_BYTES, _RUN_SPEC_BYTES = 2_000, 150


class Part(NamedTuple):
    variant: str
    experiment: Experiment


@dataclass(frozen=True)
class Study:
    """`edition` is 1 in the first release's bundles, whose claims had the literal readings only."""

    kind: str
    experiment: Experiment
    sweep: str | None = None
    values: tuple[Any, ...] = ()
    edition: int = EDITION

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return _parts(self)

    @cached_property
    def run_specs(self) -> tuple[RunSpec, ...]:
        return _run_specs(self)

    @property
    def objectives(self) -> int:
        """Of the problems that it runs, which need not include the one in its settings."""
        return PROBLEMS[self.parts[0].experiment.problem].objectives

    @property
    def runs(self) -> int:
        """Of each algorithm. A side study may use fewer than its settings name."""
        return max(part.experiment.runs for part in self.parts)

    def with_settings(self, **changes: object) -> "Study":
        return replace(self, experiment=self.experiment.changed(**changes))

    def check_limits(self) -> None:
        # The robustness runs are left out, so that no request is refused that used to pass.
        specs = replace(self, edition=1).run_specs if self.kind == "claims" else self.run_specs
        limits.WORK.check(sum(spec.budget * spec.dimension for spec in specs))
        for _, e in self.parts:
            if e.value("gradient") == "analytic" and not e.why_unused("gradient"):
                limits.ANALYTIC_RUN.check(e.budget * e.dimension)

    def sweep_settings(self) -> dict[str, str]:
        if self.sweep is None:
            return {}
        return {"sweep": flag(self.sweep), "values": spell_values(self.sweep, self.values)}

    def to_json(self) -> dict[str, Any]:
        head = {"kind": self.kind, "edition": self.edition}
        return {**head, "settings": self.experiment.settings(), **self.sweep_settings()}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Study":
        experiment = Experiment().with_input(fields["settings"])
        if fields["kind"] == "sweep":
            return sweep_study(experiment, fields["sweep"], fields["values"])
        if fields["kind"] not in KINDS:
            raise InputError(f"study must be {either(KINDS)}, not {quoted(fields['kind'])}.")
        edition = fields.get("edition", 1) if fields["kind"] == "claims" else EDITION
        return cls(fields["kind"], experiment, edition=edition)


def sweep_name(given: str) -> str:
    for name in SWEEPABLE:
        if simplified(given) == simplified(name):
            return name
    raise InputError(f"sweep must be {either(map(flag, SWEEPABLE))}, not {quoted(given)}.")


def spell_values(name: str, values: tuple[Any, ...]) -> str:
    return ";".join(spell_setting(value, name) for value in values)


def suggested_values(name: str, experiment: Experiment) -> str:
    if name != "reference":
        return spell_values(name, PARAMETERS[name].examples or PARAMETERS[name].words)
    own = experiment.changed(reference=None).reference_point()
    points = [tuple(round(factor * value, 2) for value in own.tolist()) for factor in (0.6, 5)]
    return spell_values(name, (points[0], None, points[1]))


def sweep_study(experiment: Experiment, sweep: str, values: str | None = None) -> Study:
    """Semicolons separate the `values`, or commas or spaces where that is unambiguous."""
    name = sweep_name(sweep)
    if reason := experiment.why_unused(name):
        raise InputError(f"Sweeping {flag(name)} would change nothing. {reason}")
    text = (suggested_values(name, experiment) if values is None else values).strip()
    if ";" in text or name == "reference":
        items = text.split(";")
    else:
        items = re.split(r",?\s+" if " " in text else ",", text)
    if any(re.fullmatch(r"0\d\d", item) for item in items):
        raise InputError(
            f"values {quoted(text)} is ambiguous; separate the values with semicolons."
        )
    limits.SWEEP_VALUES.check(len(items))
    parsed = [parse_input(name, item.strip()) for item in items if item.strip()]
    distinct = tuple(dict.fromkeys(experiment.changed(**{name: v}).value(name) for v in parsed))
    if len(distinct) < 2:
        raise InputError(f"values needs at least 2 different values, not {quoted(text)}.")
    return Study("sweep", experiment, name, distinct)


def _bytes_of_parts(parts: Iterable[Part]) -> int:
    """With the run specs that each will keep."""
    runs = (part.experiment.runs * len(part.experiment.algorithms) for part in parts)
    return sum(_PART_BYTES + _RUN_SPEC_BYTES * count for count in runs)


@cache_within(megabytes=10, size=_bytes_of_parts)  # every view of a page asks again
def _parts(study: Study) -> tuple[Part, ...]:
    base = study.experiment
    if study.kind == "sweep":
        name = str(study.sweep)
        return tuple(Part(spell_setting(v, name), base.changed(**{name: v})) for v in study.values)
    if study.kind == "comparison":
        return (Part(MAIN, base),)
    derive = {
        "gradients": _gradient_parts,
        "claims": _edition_1_claim_parts if study.edition == 1 else _claim_parts,
        "fairness": _fairness_parts,
        "landscapes": _landscape_parts,
    }
    return tuple(derive[study.kind](base))


@cache_within(megabytes=10, size=lambda specs: _PART_BYTES + _RUN_SPEC_BYTES * len(specs))
def _run_specs(study: Study) -> tuple[RunSpec, ...]:
    specs = dict.fromkeys(spec for part in study.parts for spec in part.experiment.run_specs)
    return tuple(sorted(specs, key=lambda spec: spec.seed or 0))


def gradient_variant(mode: str, variant: str = MAIN) -> str:
    return mode if variant == MAIN else f"{mode}, {variant}"


def _on_paper_problem(base: Experiment, problem: str, **changes: object) -> Experiment:
    return base.changed(problem=problem, reference=None, **changes)


def _both_modes(
    experiment: Experiment, variant: str = MAIN, most: int = GRADIENT_RUNS
) -> Iterator[Part]:
    alone = experiment.changed(algorithms=SUBJECT, runs=min(experiment.runs, most))
    for mode in GRADIENT_MODES:
        yield Part(gradient_variant(mode, variant), alone.changed(gradient=mode))


def _gradient_parts(base: Experiment) -> Iterator[Part]:
    if PROBLEMS[base.problem].in_paper:
        for problem in PAPER_PROBLEMS:
            yield from _both_modes(_on_paper_problem(base, problem))
    else:
        yield from _both_modes(base)


def _claim_parts(base: Experiment) -> Iterator[Part]:
    baselines = [name for name in base.algorithms if name in BASELINES]
    for problem in PAPER_PROBLEMS:
        main = _on_paper_problem(base, problem, algorithms=(SUBJECT, *baselines))
        with_gradients = problem != "zdt6"  # the paper makes no claim about gradients there
        yield Part(MAIN, main)
        if with_gradients:
            yield from _both_modes(main)
        for choice in choices.CHOICES:
            cases = list(choice.cases(base).items())
            for variant, changes in cases if with_gradients else cases[:1]:
                if varied := _under_choice(main, choice, changes):
                    yield Part(variant, varied)
                    if with_gradients and SUBJECT in varied.algorithms:
                        yield from _both_modes(varied, variant, GRADIENT_RUNS_UNDER_A_CHOICE)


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


def _edition_1_claim_parts(base: Experiment) -> Iterator[Part]:
    for problem in PAPER_PROBLEMS:
        main = _on_paper_problem(base, problem, algorithms=(SUBJECT, *base.algorithms))
        parts = [Part(MAIN, main)] + [
            Part(reading.name, main.changed(algorithms=SUBJECT, **reading.changes))
            for reading in choices.LITERAL_READINGS
        ]
        yield from parts
        if problem != "zdt6":
            for variant, experiment in parts:
                yield from _both_modes(experiment, variant)


def _fairness_parts(base: Experiment) -> Iterator[Part]:
    base = base.changed(algorithms=(SUBJECT, *base.algorithms), runs=min(base.runs, SIDE_RUNS))
    for problem in PAPER_PROBLEMS:
        main = _on_paper_problem(base, problem)
        yield Part(MAIN, main)
        for choice in (choices.USUAL_OPERATORS, choices.RANDOM_STARTS):
            yield Part(choice.name, main.changed(**choice.changes))
    yield Part(choices.MOVED_OPTIMUM.name, _on_paper_problem(base, choices.MOVED["zdt4"]))


def _landscape_parts(base: Experiment) -> Iterator[Part]:
    for contender in conditions.CONTENDERS:
        for condition, experiment in conditions.comparisons(base, contender):
            yield Part(f"{contender}: {condition.title}", experiment)
