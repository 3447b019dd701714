"""`h2ma run`"""

from argparse import Namespace

from h2ma._util.errors import InputError
from h2ma._util.files import write_output
from h2ma.commands import common, results_table
from h2ma.commands.terminal import as_text
from h2ma.content import tables
from h2ma.experiments.study import Study
from h2ma.experiments.sweep import sweep_study
from h2ma.paper.studies import preset
from h2ma.sharing import bundle


def main(options: Namespace) -> None:
    study = _study(options)
    study.check_limits()
    common.check_destinations(options.csv, options.bundle)
    results_table.check(options, study)
    results = common.results(study, options, options.fresh)
    if options.bundle:
        write_output(options.bundle, bundle.write(results))
    results_table.write(options, results)
    if options.csv:
        common.write_csv(results.traces[tables.RUN_COLUMNS], options.csv)
    if options.csv != "-":
        common.show(as_text(results, **results_table.choices(options)))


def _study(options: Namespace) -> Study:
    experiment = common.experiment_from(options)
    if options.sweep is None:
        if options.values is not None:
            raise InputError("--values needs --sweep, to say which setting takes them.")
        return preset(options.study or "comparison", experiment)
    if options.study:
        raise InputError("--sweep and --study cannot be combined.")
    return sweep_study(experiment, options.sweep, options.values)
