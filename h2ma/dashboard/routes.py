"""The pages, and the URL parameters that each adds to the experiment's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from h2ma._util.locations import APP_FOLDER
from h2ma._util.parameters import Parameter, flag
from h2ma.algorithms.minimize import SEED
from h2ma.content.paper_figures import NUMBERS
from h2ma.content.results_table import INDICATORS
from h2ma.experiments.results import PICKS
from h2ma.experiments.spec import PAPER
from h2ma.experiments.sweep import OPENING_SWEEP, suggested_values, sweep_name
from h2ma.paper.conditions import CONTENDERS
from h2ma.testbed.registry import PROBLEMS


class Option(NamedTuple):
    default: Any
    parse: Callable[[str], Any]


def _option(name: str, default: Any, **definition: Any) -> dict[str, Option]:
    return {name: Option(default, Parameter(name, default, "", "", **definition).parse)}


_count = partial(_option, kind=int, low=1, high=1e12)


@dataclass(frozen=True, eq=False)
class Route:
    """`opens_on_all`: a link that names no problem means the paper's five, and not ZDT1."""

    name: str
    title: str
    options: Mapping[str, Option] = field(default_factory=dict)
    opens_on_all: bool = False

    @property
    def script(self) -> str:
        return str(APP_FOLDER / "pages" / f"{self.name}.py")

    @property
    def path(self) -> str:
        return "" if self.name == HOME else self.name


HOME = "verdicts"
# For a view that needs one problem, where the settings name several.
_ONE_PROBLEM = _option("on", "auto", words=("auto", *PROBLEMS))
_QUALITIES = ("hypervolume_gap", "hypervolume", "gap_of_best_100")
_CONVERGENCE = (
    _option("quality", "hypervolume_gap", words=_QUALITIES)
    | _option("distance", "p_distance", words=("p_distance", "igd_plus", "points"))
    | _option("target", "auto", kind=float, words=("auto",))
    | _option("axis", "linear", words=("linear", "log"))
    | _option("indicator", "hypervolume_gap", words=tuple(INDICATORS))
    | _count("at", "end", words=("end",))
    | {"against": Option("auto", str)}
    | _ONE_PROBLEM
)
_FRONTS = (
    _option("show", "median", kind=int, high=SEED.high, words=PICKS)
    | _count("at", "end", words=("end",))
    | _option("apart", True, kind=bool)
    | _option("variables", False, kind=bool)
    | {"one": Option("auto", str), "other": Option("auto", str)}
    | _ONE_PROBLEM
)
_WHAT_IF = _ONE_PROBLEM | {
    "sweep": Option(OPENING_SWEEP, lambda text: flag(sweep_name(text))),
    "values": Option(suggested_values(OPENING_SWEEP, PAPER), str),
}
_FIGURE = _option("figure", "auto", words=("auto", *NUMBERS))
_STEP_THROUGH = (
    _count("step", "auto", words=("auto",)) | _option("zoom", False, kind=bool) | _ONE_PROBLEM
)

NAVIGATION = [
    Route(
        HOME,
        "Verdicts",
        _option("judge", "paper", words=("paper", "mine")) | _FIGURE,
        opens_on_all=True,
    ),
    Route("convergence", "Convergence", _CONVERGENCE),
    Route("fronts", "Fronts", _FRONTS),
    Route("gradients", "Gradients", opens_on_all=True),
    Route("what_if", "What if", _WHAT_IF),
    Route(
        "fairness",
        "Fairness",
        _option("map", "numeric", words=tuple(CONTENDERS)),
        opens_on_all=True,
    ),
    Route("your_results", "Your results"),
    Route("how_it_works", "How it works", _STEP_THROUGH),
    Route("method", "Method"),
]
ROUTES = {route.name: route for route in [*NAVIGATION, Route("bundle", "Open a bundle")]}
