"""What the commands share: settings from flags, computing with a progress bar, and output."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from h2ma._util.errors import H2MAError
from h2ma._util.files import check_writable, write_output
from h2ma.content import tables
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import SETTING_NAMES, Experiment
from h2ma.experiments.study import Study
from h2ma.running import stand_ins
from h2ma.running.cluster import DaskExecutor
from h2ma.running.local import WORKERS, LocalExecutor
from h2ma.running.progress import follow, say
from h2ma.running.scheduler import Scheduler
from h2ma.storage.store import Store


def show(text: str) -> None:
    """Print, whatever the terminal's encoding and whatever a user's labels hold."""
    encoding = sys.stdout.encoding or "utf-8"
    printable = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    plain = printable.replace("−", "-").replace("–", "-").replace("“", '"').replace("”", '"')
    print(plain.encode(encoding, errors="replace").decode(encoding))


def table_text(table: pd.DataFrame) -> str:
    return tables.as_text(table).to_string(index=False) if len(table) else ""


def experiment_from(options: Namespace) -> Experiment:
    given = {name: getattr(options, name, None) for name in SETTING_NAMES}
    return options.base.with_input({name: v for name, v in given.items() if v is not None})


def check_destinations(*destinations: str | Path | None) -> None:
    for destination in destinations:
        if destination not in (None, "-"):
            check_writable(Path(str(destination)))


def write_csv(table: pd.DataFrame, destination: str) -> None:
    if destination == "-":
        sys.stdout.buffer.write(tables.to_csv(table))
    else:
        write_output(Path(destination), tables.to_csv(table))


def results(study: Study, options: Namespace, fresh: bool = False) -> Results:
    """Their study may differ from the one given, by a stand-in for a missing library."""
    study = stand_ins.runnable(study, None if fresh else Store())
    return Results(study, compute(study.run_specs, options, fresh))


def compute(
    specs: Sequence[RunSpec], options: Namespace, fresh: bool = False, use_shipped: bool = True
) -> dict[RunSpec, Record]:
    workers = None if options.workers is None else WORKERS.whole(options.workers)
    store = Store(use_shipped=use_shipped and not fresh)
    executor = DaskExecutor(options.scheduler) if options.scheduler else LocalExecutor(workers)
    scheduler = Scheduler(executor, store)
    try:
        job = scheduler.submit(specs, fresh=fresh)
        follow(job, executor.hold_up)
    finally:
        scheduler.close()
    for warning in store.warnings:
        say(f"h2ma: warning: {warning}")
    if job.errors:
        raise H2MAError(" ".join(job.errors))
    shared = job.total - job.stored - job.computed
    copies = f", {shared} more served by a deterministic run" if shared else ""
    say(f"{job.total} runs: {job.computed} computed, {job.stored} already stored{copies}.")
    return job.records
