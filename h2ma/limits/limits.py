"""Limits on what one request may ask for. A host changes them through the environment."""

import os
from dataclasses import dataclass
from pathlib import Path

from h2ma._util.errors import InputError
from h2ma._util.parameters import Parameter
from h2ma.limits import quotas

MEGABYTE = 1_000_000
# What a server with a few visitors and each of its workers take before any large request.
SERVER_MB, WORKER_MB = 380, 170


@dataclass(frozen=True)
class Limit:
    """`memory_share` lowers a default in MB to that share of the spare memory, on a small host."""

    variable: str
    default: int
    subject: str
    least: int = 1
    memory_share: float | None = None

    @property
    def value(self) -> int:
        given = os.environ.get(self.variable)
        if not given and self.memory_share:
            return min(self.default, int(self.memory_share * spare_megabytes()))
        if not given:
            return self.default
        try:
            return Parameter("limit", None, "", "", kind=int, low=self.least).whole(given)
        except InputError as error:
            raise InputError(f"{self.variable}: the {error}") from None

    def check(self, amount: float) -> None:
        if amount > self.value:
            shown = f"{amount:,.0f}" if amount == int(amount) else f"{amount:,.2f}"
            raise InputError(
                f"{self.subject} is {shown}, over the limit of {self.value:,} ({self.variable})."
            )


DIMENSION = Limit("H2MA_MAX_DIMENSION", 1_000, "The dimension")
BUDGET = Limit("H2MA_MAX_BUDGET", 1_000_000, "The budget")
RUNS = Limit("H2MA_MAX_RUNS", 1_000, "The number of runs")
POPULATION = Limit("H2MA_MAX_POPULATION", 2_000, "The population")
SERIES = Limit("H2MA_MAX_SERIES", 12, "The number of series (algorithms and pins)")
SWEEP_VALUES = Limit("H2MA_MAX_SWEEP_VALUES", 12, "The number of sweep values")
WORK = Limit("H2MA_MAX_WORK", 50_000_000_000, "The total work (runs x budget x dimension)")
# Analytic H2MA keeps up to one solution for every two evaluations, all in memory.
ANALYTIC_RUN = Limit(
    "H2MA_MAX_ANALYTIC_RUN", 200_000_000, "With analytic gradients, budget x dimension"
)
MEMORY = Limit("H2MA_MEMORY_MB", quotas.memory_bytes() // MEGABYTE, "The memory in MB")
UPLOAD = Limit("H2MA_MAX_UPLOAD_MB", 200, "The upload's size in MB", memory_share=0.1)
UNPACKED = Limit("H2MA_MAX_UNPACKED_MB", 1_000, "The unpacked size in MB", memory_share=0.3)
MEMORY_CACHE = Limit("H2MA_MEMORY_CACHE_MB", 400, "A cache in memory, in MB", memory_share=0.2)
CACHE = Limit("H2MA_CACHE_MB", 2_000, "The cache's size in MB")
AUTOMATIC = Limit("H2MA_AUTO_SECONDS", 4, "The seconds of work that start by themselves", least=0)

ON_SETTINGS = {
    "dimension": DIMENSION,
    "budget": BUDGET,
    "runs": RUNS,
    "population": POPULATION,
    "stochastic_population": POPULATION,
}
ALL = (
    DIMENSION,
    BUDGET,
    RUNS,
    POPULATION,
    SERIES,
    SWEEP_VALUES,
    WORK,
    ANALYTIC_RUN,
    MEMORY,
    UPLOAD,
    UNPACKED,
    MEMORY_CACHE,
    CACHE,
    AUTOMATIC,
)


def spare_megabytes() -> int:
    """What is left for requests beside the server and one worker. Small ones are always tried."""
    return max(MEMORY.value - SERVER_MB - WORKER_MB, 50)


def memory_cache_bytes() -> int:
    return MEMORY_CACHE.value * MEGABYTE


def read_within_limit(path: Path) -> bytes:
    try:
        UPLOAD.check(path.stat().st_size / MEGABYTE)
        with path.open("rb") as file:
            content = file.read(UPLOAD.value * MEGABYTE + 1)  # a pipe has no size in advance
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    UPLOAD.check(len(content) / MEGABYTE)
    return content
