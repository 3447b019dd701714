"""Keep the server and its workers within the host's memory.

A request that clearly cannot fit is refused before it starts. The estimates are rough, so the
memory in use is also watched while it runs.
"""

import ctypes
import gc
import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import psutil

from h2ma._util.errors import H2MAError, InputError
from h2ma.algorithms.registry import ALGORITHMS, SUBJECT
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.run_spec import RunSpec
from h2ma.limits import limits

_FULL = 0.95  # of the limit; the rest is for what grows between two looks
_COPIES = 3  # of the results: as records, as tables, and in a download
_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # from malloc.h
_LARGE_BLOCK_BYTES = 2**18
_ADVICE = (
    "Ask for fewer runs, evaluations or variables, or run h2ma with more memory "
    f"({limits.MEMORY.variable})."
)


def check_fits(specs: Iterable[RunSpec]) -> None:
    """Raises InputError if the largest run and all the results together would not fit."""
    distinct = {s if ALGORITHMS[s.algorithm].always_random else s.any_seed for s in specs}
    needed = max(map(run_bytes, distinct), default=0) + _COPIES * sum(map(record_bytes, distinct))
    if (megabytes := needed / limits.MEGABYTE) > limits.spare_megabytes():
        raise InputError(
            f"These runs need about {megabytes:,.0f} MB of memory, and this server has "
            f"{limits.spare_megabytes():,} MB to spare. {_ADVICE}"
        )


def run_bytes(spec: RunSpec) -> float:
    """What a worker needs during the run, beyond its size at rest."""
    solutions = _solutions(spec)
    pairwise_distances = 60 * solutions**2 if spec.algorithm == "spea2" else 0
    return solutions * (1_500 + 24 * spec.dimension) + 80 * spec.budget + pairwise_distances


def record_bytes(spec: RunSpec) -> float:
    return 24 * _solutions(spec) * len(checkpoints(spec.budget))


def _solutions(spec: RunSpec) -> float:
    """How many the run keeps: its population, or about one for every two gradients."""
    definitions = ALGORITHMS[spec.algorithm].parameters
    values: Mapping = {name: p.default for name, p in definitions.items()} | dict(spec.changes)
    if "population" in values:
        return float(values["population"])
    numeric = spec.algorithm == SUBJECT and values["gradient"] != "analytic"
    affordable = spec.budget / 2 / (1 + spec.dimension if numeric else 1)
    return min(affordable, values.get("solutions") or affordable)


def process_to_stop(workers: Sequence[int]) -> int | None:
    """The largest of the workers, if together with this process they nearly fill the memory."""
    own, libraries = {}, 0
    for process in (os.getpid(), *workers):
        with suppress(psutil.Error):
            sizes = psutil.Process(process).memory_info()
            shared = getattr(sizes, "shared", 0)  # only Linux says
            own[process], libraries = sizes.rss - shared, max(libraries, shared)
    if sum(own.values()) + libraries < _FULL * limits.MEMORY.value * limits.MEGABYTE:
        return None
    return max(workers, key=lambda process: own.get(process, 0), default=None)


def shortage() -> H2MAError:
    return H2MAError(
        f"A run was stopped, since the {limits.MEMORY.value:,} MB of memory were nearly full. "
        f"{_ADVICE}"
    )


def economise() -> None:
    """For the server. Its many threads would each keep heaps of their own, in C and in Arrow, and
    glibc would soon put large blocks on the heap too, where they leave holes."""
    import pyarrow  # not for workers

    pyarrow.set_memory_pool(pyarrow.system_memory_pool())
    _call_glibc("mallopt", _M_ARENA_MAX, 1)
    _call_glibc("mallopt", _M_MMAP_THRESHOLD, _LARGE_BLOCK_BYTES)


def give_back() -> None:
    """Return freed memory to the system, which glibc otherwise keeps for the process."""
    gc.collect()
    _call_glibc("malloc_trim", 0)


def _call_glibc(function: str, *arguments: int) -> None:
    if platform.libc_ver()[0] == "glibc":
        getattr(ctypes.CDLL(None), function)(*arguments)
