"""A SplitMix64 generator that kernels can share.

Passing NumPy's generators into a kernel costs more than a whole steady-state step, and their
streams may change between releases.
"""

import numpy as np
from numpy.typing import NDArray

from h2ma._util.arrays import Array
from h2ma._util.compiled import kernel

State = NDArray[np.uint64]


class Randomness:
    def __init__(self, seed: int) -> None:
        self.state: State = (
            np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)
        )
        self._first_state = int(self.state[0])

    @property
    def used(self) -> bool:
        """False while the run would have been the same with any seed."""
        return int(self.state[0]) != self._first_state

    def point(self, lower: Array, upper: Array, integer: bool) -> Array:
        """A uniform sample of the box."""
        x = np.empty(len(lower))
        _fill(x, self.state, lower, upper, integer)
        return x

    def library_seed(self) -> int:
        return below(self.state, 2**32)


@kernel
def uniform(state: State) -> float:
    """A number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@kernel
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@kernel
def _fill(x: Array, state: State, lower: Array, upper: Array, integer: bool) -> None:
    for i in range(len(x)):
        width = upper[i] - lower[i]
        step = np.floor(uniform(state) * (width + 1)) if integer else uniform(state) * width
        x[i] = min(lower[i] + step, upper[i])
