"""The test problems that experiments can name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from h2ma._util.caching import cache_within
from h2ma._util.errors import InputError
from h2ma._util.parameters import Parameter, simplified, spell
from h2ma._util.wording import either, quoted
from h2ma.problem.problem import Problem
from h2ma.testbed.benchmark import Benchmark
from h2ma.testbed.dtlz2 import dtlz2
from h2ma.testbed.landscapes import LANDSCAPE, is_rotated
from h2ma.testbed.noise import NOISE, Noisy
from h2ma.testbed.quadratics import quadratics
from h2ma.testbed.zdt import continuous_zdt, shifted_zdt4
from h2ma.testbed.zdt5 import zdt5


@dataclass(frozen=True)
class ProblemEntry:
    """Raise `revision` when a change to the problem alters any result.

    `build` takes the dimension, and also a landscape if the problem is `transformable`. Only those
    take noise. `microseconds` (an evaluation) and `microseconds_per_square` (of the dimension)
    predict how long runs take. `stalls_local_search` predicts that H2MA's runs will be random.
    """

    label: str
    summary: str
    build: Callable[..., Benchmark]
    in_paper: bool = False
    usual_dimension: int = 30
    objectives: int = 2
    discrete: bool = False
    transformable: bool = False
    microseconds: float = 0.0
    microseconds_per_square: float = 0.0
    stalls_local_search: bool = False
    revision: int = 1


def _paper_problem(number: int, summary: str) -> ProblemEntry:
    build = partial(continuous_zdt, number)
    return ProblemEntry(
        f"ZDT{number}", summary, build, True, transformable=True, stalls_local_search=number == 6
    )


PROBLEMS = {
    "zdt1": _paper_problem(1, "A convex front."),
    "zdt2": _paper_problem(2, "A concave front."),
    "zdt3": _paper_problem(3, "A front in five pieces."),
    "zdt4": _paper_problem(4, "Many local fronts; the true one is at the centre of the box."),
    "zdt6": _paper_problem(6, "A concave front, with f1 flat at the centre of the box."),
    "zdt4-shifted": ProblemEntry(
        "Shifted ZDT4",
        "ZDT4 with its optimum moved off the centre.",
        shifted_zdt4,
        transformable=True,
        stalls_local_search=True,
    ),
    "zdt5": ProblemEntry(
        "ZDT5",
        "Deceptive and binary. The dimension counts bit strings: one of 30 bits, the rest of 5.",
        zdt5,
        usual_dimension=11,
        discrete=True,
        microseconds=4,
        stalls_local_search=True,
    ),
    "dtlz2": ProblemEntry(
        "DTLZ2",
        "Three objectives and a spherical front.",
        dtlz2,
        usual_dimension=12,
        objectives=3,
        microseconds=15,
    ),
    "quadratics": ProblemEntry(
        "Quadratics",
        "Two rotated, ill-conditioned bowls with a curved Pareto set.",
        quadratics,
        microseconds=10,
        microseconds_per_square=4e-4,
    ),
}
PAPER_PROBLEMS = tuple(name for name, entry in PROBLEMS.items() if entry.in_paper)

DIMENSION = Parameter(
    "dimension",
    30,
    "Dimension",
    "The number of decision variables.",
    kind=int,
    low=2,
    examples=(10, 30, 100, 300),
)
TRANSFORMATIONS = {p.name: p for p in (LANDSCAPE, NOISE)}
_NOISE_SEED = Parameter("seed", 0, "", "", kind=int, high=2**32 - 1)


@cache_within(megabytes=60, size=lambda known: known.size)
def known_problem(name: str, dimension: int, landscape: str = "paper") -> Benchmark:
    """Always without noise."""
    return _build(name, dimension, landscape)


def _build(name: str, dimension: int, landscape: str) -> Benchmark:
    build = PROBLEMS[name].build
    return build(dimension) if landscape == "paper" else build(dimension, landscape)


def check_transformations(name: str, dimension: int, landscape: str, noise: float) -> None:
    entry = PROBLEMS[name]
    for definition, value in [(LANDSCAPE, landscape), (NOISE, noise)]:
        if value != definition.default and not entry.transformable:
            raise InputError(
                f"{definition.name} must be {spell(definition.default)} on {entry.label}, "
                "since it applies to the continuous ZDT problems only."
            )
    if is_rotated(landscape) and dimension < 3:
        raise InputError(
            f"landscape {landscape} needs a dimension of at least 3, since it rotates x2 to xn."
        )


def problem_name(given: object) -> str:
    for name, entry in PROBLEMS.items():
        if simplified(str(given)) in (simplified(name), simplified(entry.label)):
            return name
    raise InputError(f"problem must be {either(PROBLEMS)}, not {quoted(given)}.")


def benchmark(
    name: str,
    dimension: int | None = None,
    *,
    landscape: str = "paper",
    noise: float = 0.0,
    seed: int = 0,
) -> Problem:
    """A test problem, by its name in the dashboard.

    Args:
        name: "zdt1" to "zdt6", "zdt4-shifted", "dtlz2" or "quadratics".
        dimension: the number of variables. The default is 30, but 12 for DTLZ2 and 11 bit strings
            for ZDT5.
        landscape, noise, seed: as in `zdt`, for the continuous ZDT problems only.

    Returns:
        A `Problem` with its bounds, its reference point and, if it is continuous, its Jacobian.

    Raises:
        InputError: if an argument is invalid, or has no meaning for this problem.

    >>> benchmark("dtlz2").reference.tolist()
    [4.5, 4.5, 4.5]
    """
    name = problem_name(name)
    size = PROBLEMS[name].usual_dimension if dimension is None else DIMENSION.whole(dimension)
    landscape, noise = str(LANDSCAPE.parse(landscape)), float(NOISE.parse(noise) or 0)
    seed = _NOISE_SEED.whole(seed)
    check_transformations(name, size, landscape, noise)
    # Past the cache, since the caller may edit the problem.
    problem = _build(name, size, landscape).problem
    return Noisy(problem, noise, seed).problem if noise else problem


def zdt(
    number: int,
    dimension: int | None = None,
    *,
    landscape: str = "paper",
    noise: float = 0.0,
    seed: int = 0,
) -> Problem:
    """One of the ZDT problems, with the paper's bounds and reference point.

    Args:
        number: 1 to 6. ZDT5 is binary, and takes neither a landscape nor noise.
        dimension: the number of variables. The default is 30, or 11 bit strings for ZDT5.
        landscape: how x2 to xn enter g. "paper" is as published, "moved" puts their optimum inside
            the box, and "rotated" also mixes them. "moved-kink" and "rotated-kink" have absolute
            values in place of squares. The true front is the same for all.
        noise: the standard deviation, up to 1, of Gaussian noise on each objective. Every
            evaluation draws anew, and the Jacobian stays exact. A result's `f` is then noisy too:
            for the true values, evaluate its `x` on the same problem without noise.
        seed: of the noise. To repeat a noisy run, make the problem again with the same seed.

    Returns:
        A `Problem` with two objectives and, except for ZDT5, a Jacobian.

    Raises:
        InputError: if an argument is invalid, or has no meaning for this problem.

    >>> zdt(1, dimension=2).evaluate([0.25, 0.0]).tolist()
    [0.25, 0.5]
    >>> zdt(1, dimension=2, landscape="moved", noise=1e-6).evaluate([0.25, 0.0]).round(2).tolist()
    [0.25, 3.49]
    """
    if f"zdt{number}" not in PROBLEMS:
        raise InputError(f"The ZDT problems are numbered 1 to 6, not {quoted(number)}.")
    return benchmark(f"zdt{number}", dimension, landscape=landscape, noise=noise, seed=seed)
