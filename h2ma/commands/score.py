"""`h2ma score`"""

import re
import shlex
from argparse import Namespace
from dataclasses import replace
from statistics import mode
from textwrap import fill

import pandas as pd

from h2ma._util.errors import InputError
from h2ma._util.parameters import flag
from h2ma._util.wording import either, quoted
from h2ma.commands import common, results_table
from h2ma.content import cautions, own_results
from h2ma.content.results_table import tables
from h2ma.experiments.record import INDICATORS, columns
from h2ma.experiments.results import IMPORTED_SUFFIX, Results, frame
from h2ma.experiments.spec import Experiment
from h2ma.importing.choices import MOST_EVALUATIONS, PART_ROLES, SWITCHES, Choices, Unclear
from h2ma.importing.files import files_at, read_tables
from h2ma.importing.points import propose, settled
from h2ma.importing.reading import Reading
from h2ma.importing.scored import ASSUMED_BUDGET, Imported, score_files
from h2ma.importing.unpacking import Allowance
from h2ma.testbed.registry import PROBLEMS


def main(options: Namespace) -> None:
    experiment = common.experiment_from(options)
    common.check_destinations(options.csv)
    results_table.check(options)
    readings, experiments = _read(options, experiment)
    imported = score_files(readings, align=False)
    if imported.undated:
        imported.notes.append(
            f"{ASSUMED_BUDGET}: where the files do not say how many evaluations a run spent, a "
            "comparison must assume it. Give the count with --evaluations."
        )
    warnings = [f"warning: {warning}" for warning in imported.warnings]
    for message in [*imported.readings, *imported.notes, *warnings]:
        common.say(message)
    rows, summary = _rows(imported), None
    if len(experiments) == 1:
        del rows["problem"]
    if len(experiments) > 1 or results_table.asked_for(options):
        results = _at_one_budget(readings, experiments, imported)
        summary, _ = tables(results, **results_table.choices(options))
        results_table.write(options, results)
    if options.csv:
        common.write_csv(rows, options.csv)
    elif not summary:
        common.show(common.table_text(rows.drop_duplicates(["algorithm", "run"], keep="last")))
    if summary and options.csv != "-":
        common.show(f"{summary.title}\n{summary.plain_text}\n{fill(summary.plain_caption, 100)}")


def _read(options: Namespace, experiment: Experiment) -> tuple[list[Reading], list[Experiment]]:
    """With the settings for each problem, whose dimension may be one that the files state."""
    choices, allowance = _choices(options, experiment.dimension), Allowance()
    sources = read_tables(files_at(options.paths, allowance), allowance)
    experiments = [experiment.on(problem) for problem in experiment.problems]
    readings = propose(sources, experiments, choices)
    if options.dimension is None:
        stated = [_at_stated_dimension(readings, own) for own in experiments]
        if stated != experiments:
            readings, experiments = propose(sources, stated, choices), stated
    _say_parts(readings)
    try:
        return settled(readings), experiments
    except Unclear as error:
        ways = [f"{action} ({_flags(more)})." for action, more in error.remedies]
        raise InputError(" ".join([str(error), *(ways or ["See --columns."])])) from None


def _at_stated_dimension(readings: list[Reading], experiment: Experiment) -> Experiment:
    """At the one other dimension that the files state for its problem, if none is at its own."""
    own = [reading for reading in readings if reading.experiment is experiment]
    stated = {n for r in own for n in r.other_dimensions}
    if len(stated) != 1 or any(reading.runs for reading in own):
        return experiment
    dimension, label = stated.pop(), PROBLEMS[experiment.problem].label
    common.say(f"Scored at n = {dimension}, which the files state for {label}.")
    return experiment.with_input({"dimension": dimension})


def _at_one_budget(
    readings: list[Reading], experiments: list[Experiment], imported: Imported
) -> Results:
    """Scored again at shared checkpoints. The budget is the count at which most runs end."""
    dated = [r for r in imported.runs if (r.problem, r.label, r.seed) not in imported.undated]
    budget = mode(run.record.last_checkpoint for run in dated or imported.runs)
    settings = {own: replace(own, budget=max(budget, 1)) for own in experiments}
    again = [replace(reading, experiment=settings[reading.experiment]) for reading in readings]
    return own_results.alone(list(settings.values()), score_files(again).runs)


def _say_parts(readings: list[Reading]) -> None:
    parts = max((reading.place.parts for reading in readings), key=len)
    roles = [f"{i}={p.role} ({quoted(', '.join(p.values), 40)})" for i, p in enumerate(parts, 1)]
    if roles:
        common.say(f"The parts of the paths, which --parts can change: {', '.join(roles)}.")


def _choices(options: Namespace, dimension: int) -> Choices:
    def items(given: list[str] | None) -> list[str]:
        return [item.strip() for item in ",".join(given or []).split(",") if item.strip()]

    pairs = [item.partition("=") for item in items(options.columns)]
    if not all(equals for _, equals, _ in pairs):
        given = quoted(",".join(options.columns))
        raise InputError(f"--columns must look like f1=cost,f2=weight, not {given}.")
    chosen = {role.strip().casefold(): column.strip() or None for role, _, column in pairs}
    return Choices(
        tuple(chosen.items()),
        tuple(items(options.ignore)),
        tuple(map(_part, items(options.parts))),
        dimension=None if options.dimension is None else dimension,
        name=options.name or "",
        evaluations=_evaluations(options.evaluations),
        **{name: getattr(options, name) for name in SWITCHES},
    )


def _part(given: str) -> tuple[int, str]:
    found = re.fullmatch(rf"([1-9]\d{{0,3}}) *= *({'|'.join(PART_ROLES)})", given.casefold())
    if not found:
        roles = either(PART_ROLES)
        raise InputError(f"--parts must look like 2=run, with {roles}, not {quoted(given)}.")
    return int(found[1]), found[2]


def _evaluations(given: str | None) -> int | None:
    if given is None:
        return None
    digits = re.sub(r"[,_](?=\d{3}(\D|$))", "", given)
    if not digits.isdecimal() or not 1 <= int(digits[:20]) <= MOST_EVALUATIONS:
        raise InputError(f"--evaluations must be a count such as 6000, not {quoted(given)}.")
    return int(digits)


def _flags(choices: Choices) -> str:
    """To be added to the command, since --columns, --ignore and --parts may be repeated."""
    values = {
        "columns": ",".join(f"{role}={column}" for role, column in choices.columns),
        "ignore": ",".join(choices.ignore),
        "parts": ",".join(f"{number}={role}" for number, role in choices.parts),
        **choices.switched,
    }
    return " ".join(f"--{flag(name)} {shlex.quote(text)}" for name, text in values.items() if text)


def _rows(imported: Imported) -> pd.DataFrame:
    parts = []
    for algorithm, position, record, name, warnings, problem, _ in imported.runs:
        rows = frame(record.table("trace"), columns("trace", record.objectives))
        rows, caveats = rows[["evaluations", *INDICATORS]], cautions.caveats(warnings)
        if (problem, algorithm, position) in imported.undated:
            rows["evaluations"] = None
            caveats.append(ASSUMED_BUDGET.lower())
        rows.insert(0, "run", name)
        rows.insert(0, "algorithm", algorithm.removesuffix(IMPORTED_SUFFIX))
        rows.insert(0, "problem", problem)
        parts.append(rows.assign(caveat=", ".join(caveats)))
    table = pd.concat(parts)
    return table if any(table["caveat"]) else table.drop(columns="caveat")
