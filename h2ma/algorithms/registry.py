"""The algorithms that experiments can name."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from h2ma._util.errors import InputError
from h2ma._util.parameters import Parameter, Value, parameters_of, simplified, spell
from h2ma._util.wording import either, quoted
from h2ma.algorithms.adaptive.floors import MOVES
from h2ma.algorithms.adaptive.settings import AdaptiveH2MA
from h2ma.algorithms.adaptive.surrogate import MOST_VARIABLES
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.evolution.nsga2 import NSGA2
from h2ma.algorithms.evolution.sms_emoa import SMSEMOA
from h2ma.algorithms.evolution.spea2 import SPEA2
from h2ma.algorithms.hybrid.algorithm import H2MA

STAND_IN_MARK = " (built-in)"


class Opening(NamedTuple):
    """With numeric gradients and up to `most_variables`, the first evaluations cost this each."""

    evaluations: int
    microseconds: float
    most_variables: int


@dataclass(frozen=True)
class AlgorithmEntry:
    """Raise `revision` when a change alters any result; stored runs are then recomputed.

    Attributes:
        role: "subject" is the algorithm that the paper is about, and a "baseline" is one that it
            is compared with there. Any other is "ours", and off by default.
        microseconds: a rough cost of one evaluation, as a fixed part and a part a variable.
        opening: a rough cost of its first evaluations, where they are far slower than the rest.
        fixed: arguments that make this variant, and are not offered as parameters.
        explanation: for a label that a reader would not know.
        library: the package, beyond those that all share, whose version can change results.
        stand_in: the switch among its parameters that makes it run without `library`. It is no
            setting; `running.stand_ins` turns it on where the library is missing.
        moves: the names in its results' `spending`. Stored runs go by their positions.
    """

    label: str
    kind: Any
    role: str
    microseconds: tuple[float, float]
    fixed: Mapping[str, Value] = field(default_factory=dict)
    explanation: str = ""
    opening: Opening | None = None
    library: str | None = None
    stand_in: str | None = None
    always_random: bool = True
    moves: tuple[str, ...] = ()
    revision: int = 1

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {n: p for n, p in parameters_of(self.kind).items() if n not in self.fixed}

    def build(self, parameters: Mapping[str, Value]) -> Algorithm:
        return self.kind(**self.fixed, **parameters)

    def label_under(self, changes: Collection[tuple[str, Value]]) -> str:
        return as_stand_in(self.label) if (self.stand_in, True) in changes else self.label


def as_stand_in(label: str) -> str:
    """Marks the algorithm's name, which comes before any parameters."""
    name, comma, parameters = label.partition(", ")
    return f"{name}{STAND_IN_MARK}{comma}{parameters}"


ALGORITHMS = {
    "h2ma": AlgorithmEntry(
        "H2MA", H2MA, "subject", (1, 0.002), library="scipy", always_random=False
    ),
    "nsga2": AlgorithmEntry(
        "NSGA-II", NSGA2, "baseline", (4, 0.05), library="pygmo", stand_in="built_in"
    ),
    "spea2": AlgorithmEntry("SPEA2", SPEA2, "baseline", (1.5, 0.025)),
    "sms1": AlgorithmEntry(
        "SMS1",
        SMSEMOA,
        "baseline",
        (1.8, 0.03),
        {"selection": "contribution"},
        "SMS1 is SMS-EMOA, dropping the least contributor.",
    ),
    "sms2": AlgorithmEntry(
        "SMS2",
        SMSEMOA,
        "baseline",
        (1.8, 0.03),
        {"selection": "domination_count"},
        "SMS2 is SMS-EMOA, dropping the most dominated point.",
    ),
    "adaptive": AlgorithmEntry(
        "Adaptive H2MA (ours)",
        AdaptiveH2MA,
        "ours",
        (25, 0.03),
        explanation="Adaptive H2MA is our variant, and not the paper's. It shares the evaluations "
        "among a surrogate model, gradient descents, CMA-ES and evolutionary operators, by the "
        "hypervolume that each has lately gained.",
        opening=Opening(250, 1_800, MOST_VARIABLES),  # each fits a surrogate model
        library="scipy",
        moves=MOVES,
        revision=2,
    ),
}
(SUBJECT,) = (name for name, entry in ALGORITHMS.items() if entry.role == "subject")
BASELINES = tuple(name for name, entry in ALGORITHMS.items() if entry.role == "baseline")
PAPER_ALGORITHMS = (SUBJECT, *BASELINES)
OURS = tuple(name for name in ALGORITHMS if name not in PAPER_ALGORITHMS)
EACH_ITS_OWN = "default"


def _shared_parameter(name: str) -> Parameter:
    """Where the algorithms' defaults differ, the setting's default leaves each its own."""
    owners = {e.label: e.parameters[name] for e in ALGORITHMS.values() if name in e.parameters}
    first = next(iter(owners.values()))
    if all(own.default == first.default for own in owners.values()):
        return first
    defaults = ", ".join(f"{spell(own.default)} for {label}" for label, own in owners.items())
    return replace(
        first,
        default=EACH_ITS_OWN,
        help=f"{first.help} The default is {defaults}.",
        words=(*first.words, EACH_ITS_OWN),
        examples=(EACH_ITS_OWN, *first.examples),
    )


ALGORITHM_PARAMETERS = {
    name: _shared_parameter(name)
    for entry in ALGORITHMS.values()
    for name in entry.parameters
    if name != entry.stand_in
}


def algorithm_name(given: object) -> str:
    for name, entry in ALGORITHMS.items():
        if simplified(str(given)) in (
            name,
            simplified(entry.label),
            simplified(entry.label.removesuffix(" (ours)")),
        ):
            return name
    raise InputError(f"algorithms must each be {either(ALGORITHMS)}, not {quoted(given)}.")
