"""Landscapes: how x2 to xn enter a ZDT problem's g. None of them moves the true front."""

import math
from typing import NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.parameters import Parameter
from h2ma.testbed.zdt_kernels import ABSOLUTE, LINEAR, SQUARE

LANDSCAPE = Parameter(
    "landscape",
    "paper",
    "Landscape",
    "How x2 to xn enter a ZDT problem's g: as published, with their optimum moved inside the box, "
    "or also rotated. A kink makes g non-differentiable at the optimum. The true front stays.",
    words=("paper", "moved", "moved-kink", "rotated", "rotated-kink"),
)
# Variables are rotated in groups of at most this many, so that an evaluation's cost stays linear.
LARGEST_GROUP = 32
WEIGHTS = (0.1, 10.0)


class Landscape(NamedTuple):
    """g sums `weights[i] * shape(z[i])`, where z is the rotated offset of x2..xn from `optimum`.

    Row i of `rotation` applies to the variables from `first[i]` on. It is empty if unrotated.
    """

    shape: int
    optimum: Array
    weights: Array
    first: Array
    rotation: Array

    def constants(self, number: int) -> Array:
        """In the order that `zdt_kernels` reads."""
        head = [number, self.shape, self.rotation.shape[1]]
        return np.concatenate([head, self.optimum, self.weights, self.first, self.rotation.ravel()])


def is_rotated(name: str) -> bool:
    return name.startswith("rotated")


def build(name: str, number: int, dimension: int) -> Landscape:
    size = dimension - 1
    weights, first, rotation = np.ones(size), np.zeros(size), np.empty((size, 0))
    if name == "paper":
        shape = SQUARE if number == 4 else LINEAR
        return Landscape(shape, np.zeros(size), weights, first, rotation)
    shape = ABSOLUTE if name.endswith("kink") else SQUARE
    if is_rotated(name):
        groups = np.array_split(np.arange(size), math.ceil(size / LARGEST_GROUP))
        first, rotation = _rotation(groups)
        if shape == SQUARE:  # without weights, a sum of squares is the same under any rotation
            weights = np.concatenate([np.geomspace(*WEIGHTS, len(group)) for group in groups])
    return Landscape(shape, _moved_optimum(number, dimension), weights, first, rotation)


def _moved_optimum(number: int, dimension: int) -> Array:
    """In [0.2, 0.8], or 0.5 to 2.5 off the centre of ZDT4's wider box."""
    rng = np.random.RandomState(0)  # unlike Generator, its streams are frozen across releases
    if number != 4:
        return rng.uniform(0.2, 0.8, dimension)[1:]
    draws = rng.uniform(-2, 2, dimension)[1:]
    return draws + np.copysign(0.5, draws)


def _rotation(groups: list[np.ndarray]) -> tuple[Array, Array]:
    """A uniformly random rotation of each group, as rows of equal length."""
    rng = np.random.RandomState(1)
    size, width = sum(map(len, groups)), len(groups[0])
    first, rows = np.empty(size), np.zeros((size, width))
    for group in groups:
        q, r = np.linalg.qr(rng.standard_normal((len(group), len(group))))
        first[group] = start = min(group[0], size - width)
        rows[np.ix_(group, group - start)] = q * np.sign(np.diag(r))
    return first, rows
