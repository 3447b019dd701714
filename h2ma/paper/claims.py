"""The paper's claims, each with its own words and a criterion that follows from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from h2ma.paper import criteria
from h2ma.paper.choices import MOVED, Choice
from h2ma.paper.criteria import Evidence, Finding


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, and how it is tested.

    Attributes:
        title: a few words, for a list or a column. `statement` is the claim as a full sentence.
        rests_on: which of "baselines" and "scoring" (the sets' hypervolumes) its test reads.
        across: a further test, on the findings of all its problems.
    """

    id: int
    title: str
    statement: str
    quotation: str
    criterion: str
    problems: tuple[str, ...]
    test: Callable[[Evidence], Finding | None]
    rests_on: tuple[str, ...] = ()
    page: str = "convergence"
    across: Callable[[Sequence[Finding]], Finding] | None = None
    section: str = "IV"

    def depends_on(self, choice: Choice) -> bool:
        if choice.touches == "problem":
            return any(problem in MOVED for problem in self.problems)
        return choice.touches in ("subject", "seeds", *self.rests_on)


_CONNECTED = ("zdt1", "zdt2", "zdt4", "zdt6")
_FIRST_FOUR = ("zdt1", "zdt2", "zdt3", "zdt4")
_COMPARISON = ("baselines", "scoring")

CLAIMS = (
    Claim(
        1,
        "Beats every baseline on ZDT1, 2, 4 and 6",
        "H2MA reaches a higher hypervolume than every baseline on ZDT1, 2, 4 and 6.",
        "for the problems ZDT1, ZDT2, ZDT4, and ZDT6, the performance of the H2MA is much better",
        "H2MA's median final hypervolume is above each baseline's median.",
        _CONNECTED,
        criteria.higher_hypervolume,
        _COMPARISON,
    ),
    Claim(
        2,
        "Worst run always beats the baselines' best",
        "On ZDT1, 2, 4 and 6, H2MA's worst run is always better than the best run of any baseline.",
        "the H2MA's worst hypervolume was always better than the best hypervolume for all "
        "evolutionary algorithms",
        "H2MA's worst hypervolume is above the best baseline run's at each of the paper's "
        "checkpoints. The claim holds in part if that is so at the end, but not throughout.",
        _CONNECTED,
        criteria.worst_beats_best,
        _COMPARISON,
    ),
    Claim(
        3,
        "Generally better on ZDT3",
        "H2MA is generally better than the baselines on ZDT3.",
        "the H2MA was generally better than the evolutionary algorithms … Only for the ZDT3 the "
        "performance was slightly reduced",
        "H2MA's median hypervolume is above every baseline's at more than half of the paper's "
        "checkpoints. The final rank does not count, since the paper does not claim it.",
        ("zdt3",),
        criteria.generally_better,
        _COMPARISON,
        section="IV and V",
    ),
    Claim(
        4,
        "Every solution is Pareto-optimal on ZDT1 to 4",
        "Every solution of H2MA lies on the Pareto front on ZDT1 to ZDT4.",
        "the candidate solutions are always on the Pareto frontier for the problems ZDT1 to ZDT4",
        "At every checkpoint, every solution has a P-distance, g − 1, of at most 1e-6. The claim "
        "holds in part if some of them still lie on a dominated stretch of the curve g = 1.",
        _FIRST_FOUR,
        criteria.on_the_front,
        page="fronts",
    ),
    Claim(
        5,
        "Deterministic on ZDT1 to 4",
        "H2MA is deterministic on ZDT1 to ZDT4, since it never needs its stochastic search there.",
        "the stochastic exploration was not used and all runs have the same performance",
        "No run enters the stochastic phase, and all runs have the same hypervolume throughout.",
        _FIRST_FOUR,
        criteria.never_stochastic,
    ),
    Claim(
        6,
        "Its stochastic fallback reaches ZDT6's front",
        "On ZDT6, H2MA soon switches to stochastic search, and ends closer to the front than the "
        "baselines: on it, in at least three runs of four.",
        "the algorithm quickly switches to using stochastic exploration … the achieved P-distance "
        "is better than the evolutionary algorithms and the 75th percentile is zero",
        "The median run switches within a tenth of the budget; the final P-distance is at most "
        "1e-6 at the 75th percentile; and its median is below every baseline's.",
        ("zdt6",),
        criteria.stochastic_on_zdt6,
        ("baselines",),
    ),
    Claim(
        7,
        "Analytic gradients are n times cheaper, least so on ZDT3",
        "With n variables, analytic gradients need about n times fewer evaluations than numeric "
        "ones. They save most on ZDT1 and ZDT4, and least on ZDT3, but still n/2 times.",
        "using the analytic gradient causes a 30-fold improvement … For ZDT1 and ZDT4, this causes "
        "… increasing the improvement of using the analytic gradient … makes the ZDT3 "
        "performance to have a lower improvement … at least a 15-fold improvement over the numeric "
        "one over the ZDT3",
        "The saving is the ratio of the evaluations that the two modes need for the hypervolume "
        "that the numeric run has at each tenth of the budget. Three statements are judged. The "
        f"median saving is within a factor of {criteria.ABOUT} of n (30 in the paper). On ZDT3 "
        "every saving is at least n/2, which holds in part if only the median is. ZDT1 and ZDT4 "
        "have the two highest medians, and ZDT3 has the lowest.",
        _FIRST_FOUR,
        criteria.analytic_saving,
        page="gradients",
        across=criteria.order_of_savings,
    ),
)
