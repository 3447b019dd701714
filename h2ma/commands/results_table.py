"""The flags `--table`, `--against`, `--indicator` and `--at`, which `run` and `score` share."""

from argparse import Namespace
from typing import Any

from h2ma._util.errors import InputError
from h2ma._util.files import check_writable, write_output
from h2ma._util.parameters import Parameter
from h2ma._util.wording import quoted
from h2ma.content import exports, results_table
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.results import Results
from h2ma.experiments.study import Study

_WRITERS = {".tex": exports.table_latex, ".csv": exports.table_csv}
_INDICATOR = Parameter("indicator", None, "", "", words=tuple(results_table.INDICATORS))
_AT = Parameter("at", None, "", "", kind=int, low=1, words=(results_table.END,))


def asked_for(options: Namespace) -> bool:
    return any(getattr(options, name) for name in ("table", "against", "indicator", "at"))


def choices(options: Namespace) -> dict[str, Any]:
    """The arguments of `results_table.tables`."""
    indicator = options.indicator or "gap"
    return {
        "against": options.against or results_table.AUTO,
        "indicator": _INDICATOR.parse(results_table.indicator_named(indicator)),
        "at": _AT.parse(options.at or results_table.END),
    }


def check(options: Namespace, study: Study | None = None) -> None:
    """Before any work. With the `study`, its labels and checkpoints are known too."""
    chosen = choices(options)
    if options.table:
        if options.table.suffix.casefold() not in _WRITERS:
            raise InputError(f"--table must end in .tex or .csv, not {quoted(options.table)}.")
        check_writable(options.table)
    if study and asked_for(options):
        if study.kind != "comparison":
            raise InputError(
                "The results table is for a comparison; leave out --study and --sweep."
            )
        algorithms = {cell.label: cell.algorithm for cell in study.cells}
        results_table.reference_among(algorithms, chosen["against"])
        results_table.check_checkpoint(chosen["at"], checkpoints(study.experiment.budget))


def write(options: Namespace, results: Results) -> None:
    if options.table:
        table, _ = results_table.tables(results, **choices(options))
        write_output(options.table, _WRITERS[options.table.suffix.casefold()](table))
