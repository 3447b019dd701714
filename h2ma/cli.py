"""The command line: its flags, and how errors reach the terminal."""

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from h2ma._util.errors import H2MAError, InputError
from h2ma._util.parameters import flag
from h2ma._util.wording import either
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.spec import PAPER, PARAMETERS, SETTING_NAMES, Experiment
from h2ma.importing.choices import SWITCHES
from h2ma.testbed.registry import PROBLEMS
from h2ma.version import __version__

_OTHER_HELP = {
    "problem": f"{either(PROBLEMS)}; a list such as zdt1,zdt3; or all, for the paper's five.",
    "pin": "One more series with parameters of its own, such as h2ma:gradient=analytic or "
    "nsga2:population=40,mutation-eta=20. It may be repeated.",
    "algorithms": f"Any of {','.join(ALGORITHMS)}.",
    "reference": "The hypervolume's reference point, such as 2,11. Default: the problem's own.",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _add_settings(
    parser: argparse.ArgumentParser, defaults: Experiment, names: Sequence[str] = SETTING_NAMES
) -> None:
    group = parser.add_argument_group("settings")
    for name in names:
        definition = PARAMETERS.get(name)
        text = f"{definition.help} Takes {definition.accepts}." if definition else _OTHER_HELP[name]
        default = defaults.settings()[name]
        if name != "reference":
            text += f" Default: {default}."
        action = "append" if name == "pin" else "store"
        group.add_argument(f"--{flag(name)}", action=action, metavar="VALUE", help=text)
    parser.set_defaults(base=defaults)


def _add_computing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", metavar="N", help="worker processes; default: one per core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")


def _add_table(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the results table")
    group.add_argument("--table", metavar="FILE", type=Path, help="write it, as .tex or .csv")
    group.add_argument(
        "--against", metavar="LABEL", help="the series to test against; default: H2MA, or the first"
    )
    group.add_argument("--indicator", metavar="NAME", help="gap (default), hypervolume or igd+")
    group.add_argument("--at", metavar="N", help="the checkpoint, in evaluations; default: end")


def _add_score(score: argparse.ArgumentParser) -> None:
    score.add_argument("paths", metavar="FILE", type=Path, nargs="+", help="files or folders")
    score.add_argument("--problem", metavar="NAME", required=True, help=_OTHER_HELP["problem"])
    score.add_argument("--csv", metavar="FILE|-", help="write one row per run and checkpoint")
    _add_settings(score, Experiment(), ["dimension", "reference", "landscape", "noise"])
    _add_table(score)
    group = score.add_argument_group("how to read the files, where they do not say")
    group.add_argument("--name", help="the algorithm's name")
    group.add_argument("--evaluations", metavar="N", help="the evaluations that each run spent")
    group.add_argument(
        "--columns", action="append", help="roles by name or position: f1=cost,f2=3,run=trial"
    )
    group.add_argument(
        "--ignore", action="append", metavar="COLUMNS", help="pool the rows across these columns"
    )
    group.add_argument(
        "--parts", action="append", help="roles for the parts of the paths: 1=algorithm,2=run"
    )
    for name, switch in SWITCHES.items():
        options = ["auto", *switch.options]
        group.add_argument(f"--{flag(name)}", choices=options, default="auto", help=switch.help)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="h2ma", description="H2MA and the reproduction of its paper.")
    parser.add_argument("--version", action="version", version=f"h2ma {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    across_problems = [
        name for name in SETTING_NAMES if name not in ("problem", "reference", "pin")
    ]

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    app = command("app", "open the dashboard")
    app.add_argument("--port", metavar="N", help="default: the first free one from 8501")
    app.add_argument("--address", help="the address to listen on; default: 127.0.0.1")

    run = command("run", "run an experiment, and print its results table")
    _add_settings(run, Experiment())
    _add_computing(run)
    _add_table(run)
    run.add_argument("--study", metavar="NAME", help="gradients, claims, fairness or landscapes")
    run.add_argument("--sweep", metavar="SETTING", help="vary this setting")
    run.add_argument("--values", help="the sweep's values, such as '10;30;100'")
    run.add_argument("--csv", metavar="FILE|-", help="write one row per run and checkpoint")
    run.add_argument("--bundle", metavar="FILE", type=Path, help="write a bundle")
    run.add_argument("--fresh", action="store_true", help="neither read nor store any result")

    reproduce = command("reproduce", "compute the whole paper, without the shipped results")
    reproduce.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("reproduction"),
        help="default: reproduction",
    )
    _add_settings(reproduce, PAPER, ["dimension", "budget", "runs", "seed"])
    _add_computing(reproduce)

    claims = command("claims", "judge the paper's claims")
    claims.add_argument("--json", action="store_true", help="print a list of objects")
    _add_settings(claims, PAPER, across_problems)
    _add_computing(claims)

    report = command("report", "write the whole reproduction, or a bundle, as one HTML file")
    report.add_argument("bundle", metavar="BUNDLE", type=Path, nargs="?")
    _add_computing(report)
    report.add_argument("--out", metavar="FILE", type=Path, required=True)

    verify = command("verify", "rerun a bundle without the cache; exit 1 if it differs")
    verify.add_argument("bundle", metavar="BUNDLE", type=Path)
    verify.add_argument("--sample", metavar="N", help="rerun only N runs, drawn at random")
    _add_computing(verify)

    _add_score(command("score", "score your own objective vectors"))

    cache = command("cache", "show the cache's folder and size")
    cache.add_argument("--clear", action="store_true", help="delete every cached run")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits 2 on bad input, 1 on any other failure, and 130 on Ctrl-C."""
    try:
        options = _parser().parse_args(arguments)
        # Each command imports only what it needs, which keeps the quick ones quick.
        status = importlib.import_module(f"h2ma.commands.{options.command}").main(options)
        sys.stdout.flush()
        return status or 0
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one must not break the clean-up
        print("\nh2ma: interrupted. Finished runs are kept for next time.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if os.environ.get("H2MA_DEBUG"):
            raise
        message = str(error)
        if not isinstance(error, H2MAError | OSError):
            message = f"unexpected {error!r}. Set H2MA_DEBUG=1 for the traceback."
        print("h2ma:", *message.split(), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
