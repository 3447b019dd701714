"""Short links. Each names a version, and spells out what differs from that version's defaults."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from h2ma._util.errors import InputError
from h2ma._util.parameters import flag, spell
from h2ma._util.wording import quoted
from h2ma.content.verdicts import Destination
from h2ma.experiments.spec import Experiment

VERSION_KEY, VERSION = "v", "2"
# Never edit an entry: links in people's mail rest on it. A changed default needs a new version.
# A new setting joins every version, at the value that leaves results as they were.
_DEFAULTS = {
    "2": {
        "dimension": "30",
        "budget": "20000",
        "gradient": "numeric",
        "algorithms": "h2ma,nsga2,spea2,sms1,sms2",
        "runs": "100",
        "seed": "0",
        "reference": "default",
        "landscape": "paper",
        "noise": "0",
        "solutions": "none",
        "start": "centre",
        "fd-step": "1e-08",
        "ftol": "2.220446049250313e-09",
        "gtol": "1e-05",
        "min-region-volume": "0",
        "refine-anchors": "true",
        "strict-dominance": "false",
        "stochastic-population": "20",
        "exploitation": "increment",
        "crossover-probability": "0.95",
        "crossover-eta": "10",
        "mutation-probability": "0.01",
        "mutation-eta": "default",
        "population": "100",
        "pin": "none",
        "on": "auto",
        "against": "auto",
        "indicator": "hypervolume_gap",
        "judge": "paper",
        "figure": "auto",
        "map": "numeric",
        "step": "1",
        "zoom": "false",
        "quality": "hypervolume_gap",
        "distance": "p_distance",
        "target": "auto",
        "axis": "linear",
        "show": "median",
        "at": "end",
        "apart": "true",
        "variables": "false",
        "one": "auto",
        "other": "auto",
    }
}


def defaults(version: str) -> Mapping[str, str]:
    if version not in _DEFAULTS:
        raise InputError(f"it has version {quoted(version)}, which needs a newer h2ma.")
    return _DEFAULTS[version]


def query(experiment: Experiment, options: Mapping[str, str] | None = None) -> dict[str, str]:
    spelled = {flag(name): value for name, value in experiment.settings().items()}
    spelled |= options or {}
    usual = _DEFAULTS[VERSION]
    return {VERSION_KEY: VERSION} | {n: v for n, v in spelled.items() if v != usual.get(n)}


def view_words(options: Mapping[str, Any]) -> list[str]:
    """A page's options that are not at their defaults, for the names of its files."""
    spelled = {name: spell(value) for name, value in options.items()}
    return [f"{n}-{v}" for n, v in spelled.items() if v != _DEFAULTS[VERSION].get(n)]


def query_string(parameters: Mapping[str, str]) -> str:
    return urlencode(parameters, safe=",/:")


def path_to(view: Destination) -> str:
    return f"{view.page}?{query_string(query(view.experiment, view.options))}"
