"""What every algorithm provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma.algorithms.randomness import Randomness
from h2ma.problem.counter import Counter

if TYPE_CHECKING:
    from h2ma.algorithms.hybrid.steps import Step


class Search(ABC):
    """The state of one run. `solutions` may be read between any two evaluations."""

    steps: Sequence["Step"] = ()
    spending: Mapping[str, int] = MappingProxyType({})  # evaluations by move, where it has moves
    reference: Array | None = None  # set by a search that derives its own
    most_solutions: int | None = None  # set by a search that was asked for so many
    takes_unit_steps = True  # it tries an integer's neighbours, however wide the bounds are

    @abstractmethod
    def run(self) -> None:
        """Search until finished, or until the counter raises `StopRun`."""

    @abstractmethod
    def solutions(self) -> tuple[Array, Array]:
        """The variables and objectives in hand, exactly as they were evaluated.

        Dominated, failed and infeasible ones may be among them: the run leaves those out.
        """

    def best_solutions(self) -> tuple[Array, Array]:
        """The same, or an earlier set where the search remembers a better one."""
        return self.solutions()

    def warnings(self) -> list[str]:
        """After the run, any signs that the settings did not suit the problem."""
        return []


class Algorithm(ABC):
    """Immutable settings, which can start any number of runs.

    Attributes:
        takes_constraints: it heeds the g of `Counter.evaluate_with_constraints`.
        takes_integer_mask: it heeds `Counter.integer_mask` where only some variables are whole.
    """

    takes_constraints: ClassVar[bool] = False
    takes_integer_mask: ClassVar[bool] = False

    def refuse_unsupported(self, counter: Counter) -> None:
        if counter.has_constraints and not self.takes_constraints:
            unsupported = "constraints"
        elif counter.integer_mask.any() and not (counter.integer or self.takes_integer_mask):
            unsupported = "a mix of integer and continuous variables"
        else:
            return
        raise InputError(f"{type(self).__name__} cannot take {unsupported}; use AdaptiveH2MA.")

    @abstractmethod
    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        """Prepare a run without evaluating anything."""
