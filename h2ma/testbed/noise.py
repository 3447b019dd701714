"""Gaussian noise on the objectives of a continuous ZDT problem."""

import math

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.compiled import subroutine
from h2ma._util.parameters import Parameter
from h2ma.problem.compiled_objectives import CompiledObjectives
from h2ma.problem.problem import Problem
from h2ma.testbed import zdt_kernels

NOISE = Parameter(
    "noise",
    0.0,
    "Noise",
    "The standard deviation of Gaussian noise on each objective of a ZDT problem. Algorithms see "
    "the noisy values, while analytic gradients stay exact. Every score uses the true values.",
    kind=float,
    high=1,
    examples=(0.0, 1e-12, 1e-10, 1e-8, 1e-5, 1e-2),
)

# The kernel's constants: these four, the true problem's constants, then room for true values.
_DEVIATION, _STREAM, _CALLS, _RECORD_START = range(4)
_HEAD = 4


class Noisy:
    """`problem` is `true` with new noise at every evaluation. The nth draw depends only on n and
    the seed. The true values of the first `recorded` evaluations are kept."""

    def __init__(self, true: Problem, deviation: float, seed: int, recorded: int = 0) -> None:
        assert isinstance(true.objectives, CompiledObjectives)
        own = true.objectives.constants
        # The spawn key keeps this stream apart from the one that the algorithm has of this seed.
        state = np.random.SeedSequence(seed, spawn_key=(1,)).generate_state(1, np.uint64)
        head = [deviation, int(state[0]) >> 12, 0, _HEAD + len(own)]
        self._constants = np.concatenate([head, own, np.zeros(2 * recorded)])
        values = CompiledObjectives(_noisy_values, self._constants, 2)
        self.problem = Problem(
            values, true.lower, true.upper, true.reference, true.jacobian, batch=values
        )

    def true_values(self) -> Array:
        """Of the recorded evaluations so far, in order."""
        start, calls = int(self._constants[_RECORD_START]), int(self._constants[_CALLS])
        return self._constants[start:].reshape(-1, 2)[:calls]


@subroutine
def _uniform(position: float) -> float:
    """SplitMix64's output at a position of its sequence, as a number in [0, 1)."""
    z = np.uint64(position) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


def _noisy_values(constants: Array, x: Array, f: Array) -> None:
    calls, record_start = int(constants[_CALLS]), int(constants[_RECORD_START])
    constants[_CALLS] += 1
    zdt_kernels.write_values(constants[_HEAD:record_start], x, f)
    slot = record_start + 2 * calls
    if slot < len(constants):
        constants[slot], constants[slot + 1] = f[0], f[1]

    # The Box-Muller transform gives one independent draw for each of the two objectives.
    position = constants[_STREAM] + 2 * calls
    radius = constants[_DEVIATION] * math.sqrt(-2.0 * math.log(1.0 - _uniform(position)))
    angle = 2.0 * math.pi * _uniform(position + 1)
    f[0] += radius * math.cos(angle)
    f[1] += radius * math.sin(angle)
