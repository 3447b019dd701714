"""The choices that the paper leaves open or that favour it. Each claim is judged under each."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from h2ma.experiments.spec import Experiment
from h2ma.paper.rounding import RERUNS, nudged_steps

# The side studies use the first seeds only, which keeps the whole reproduction within minutes.
SIDE_RUNS = 21
MOVED = {"zdt4": "zdt4-shifted"}


@dataclass(frozen=True, eq=False)
class Choice:
    """One change to the paper's experiment, or to how its runs are scored.

    Attributes:
        name: also the `choice` tag of its cells.
        phrase: begins or ends a sentence that says what happens under it.
        touches: "subject", "baselines", "problem", "scoring" or "seeds". The last two need no
            new run.
        gap: the column by which runs are compared under it.
    """

    name: str
    title: str
    phrase: str
    meaning: str
    touches: str
    changes: Mapping[str, object] = field(default_factory=dict)
    gap: str = "hypervolume_gap"

    @property
    def slug(self) -> str:
        return self.name.replace(" ", "-")

    def attempts(self, base: Experiment) -> dict[str, Mapping[str, object]]:
        """The changes of settings, by the `attempt` tag. Only rounding has more than one."""
        if self is not ROUNDING:
            return {"": self.changes}
        steps = nudged_steps(base.value("fd_step"), RERUNS)
        return {str(k): {"fd_step": step} for k, step in enumerate(steps, 1)}


FEWER_SEEDS = Choice(
    "fewer seeds",
    f"{SIDE_RUNS} seeds",
    f"on the first {SIDE_RUNS} seeds",
    f"Nothing changes but the number of runs. Choices that need new runs use these {SIDE_RUNS} "
    "seeds, so this is what to compare them with.",
    "seeds",
)
UNREFINED = Choice(
    "unrefined anchors",
    "The paper's unrefined anchors",
    "with the paper's unrefined anchors",
    "Each anchor minimises its own objective and no other, as in the pseudo-code.",
    "subject",
    {"refine_anchors": False},
)
STRICT = Choice(
    "strict dominance",
    "The paper's strict dominance",
    "with the paper's strict dominance",
    "A point that ties with a known solution counts as new, as the paper defines it.",
    "subject",
    {"strict_dominance": True},
)
USUAL_OPERATORS = Choice(
    "usual operators",
    "Today's usual operators",
    "with today's usual operators",
    "The baselines use SBX with probability 0.9 and index 15, and mutation with probability 1/n "
    "and index 20.",
    "baselines",
    {
        "crossover_probability": 0.9,
        "crossover_eta": 15,
        "mutation_probability": "1/n",
        "mutation_eta": 20,
    },
)
EQUAL_SIZE = Choice(
    "equal set size",
    "Equal set size",
    "at equal set size (at most 100 points each)",
    "Every result is cut to the 100 points with the largest joint hypervolume, found exactly.",
    "scoring",
    gap="gap_of_best_100",
)
ALL_EVALUATED = Choice(
    "all evaluated",
    "Baselines keep all that they evaluated",
    "when the baselines keep all that they evaluated",
    "The baselines are scored on every non-dominated point that they ever evaluated.",
    "scoring",
    gap="gap_of_all_evaluated",
)
RANDOM_STARTS = Choice(
    "random starts",
    "Random starts",
    "from random starts",
    "H2MA starts from a seeded random point instead of the centre of the box.",
    "subject",
    {"start": "random"},
)
MOVED_OPTIMUM = Choice(
    "shifted optimum",
    "Moved optimum",
    "with ZDT4's optimum moved",
    "The centre of ZDT4's box is its optimum. Here the optimum is moved, for all algorithms.",
    "problem",
)
ROUNDING = Choice(
    "rounding",
    "Rounding",
    "with other rounding errors",
    "The finite-difference step is changed in its last digits, in several ways (one on ZDT6, "
    "whose runs are random anyway). The least favourable counts.",
    "subject",
)
LITERAL_READINGS = (UNREFINED, STRICT)
FAIRNESS_CHECKS = (EQUAL_SIZE, ALL_EVALUATED, USUAL_OPERATORS, RANDOM_STARTS, MOVED_OPTIMUM)
CHOICES = (
    FEWER_SEEDS,
    *LITERAL_READINGS,
    Choice(
        "total hypervolume",
        "Total hypervolume",
        "with total hypervolume in exploitation",
        "Exploitation maximises the whole set's hypervolume instead of the new point's increment.",
        "subject",
        {"exploitation": "total"},
    ),
    Choice(
        "index 50",
        "Mutation index 50",
        "with the baselines at mutation index 50",
        "All baselines mutate with index 50, as in PaGMO 1's C++ headers.",
        "baselines",
        {"mutation_eta": 50},
    ),
    USUAL_OPERATORS,
    EQUAL_SIZE,
    RANDOM_STARTS,
    MOVED_OPTIMUM,
    ROUNDING,
)
