"""DTLZ2 with three objectives: its front is an eighth of the unit sphere."""

import math

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma.problem.problem import Problem
from h2ma.testbed.benchmark import Benchmark

_QUARTER = math.pi / 2
_DIVISIONS = 44  # of each edge of the sampled front


def _radius(x: Array) -> float:
    offsets = x[2:] - 0.5
    return 1 + float(offsets @ offsets)


def _direction(up: float, around: float) -> Array:
    level = math.cos(up)
    return np.array([level * math.cos(around), level * math.sin(around), math.sin(up)])


def _values(x: Array) -> Array:
    return _radius(x) * _direction(x[0] * _QUARTER, x[1] * _QUARTER)


def _jacobian(x: Array) -> Array:
    up, around = x[0] * _QUARTER, x[1] * _QUARTER
    speed = _radius(x) * _QUARTER
    direction = _direction(up, around)
    result = np.outer(direction, 2 * (x - 0.5))
    result[:, 0] = speed * _direction(up + _QUARTER, around)
    result[:, 1] = -speed * direction[1], speed * direction[0], 0
    return result


def _front() -> Array:
    steps = range(_DIVISIONS + 1)
    grid = np.array([(i, j, _DIVISIONS - i - j) for i in steps for j in steps[: len(steps) - i]])
    return grid / np.linalg.norm(grid, axis=1, keepdims=True)


def _whole_hypervolume(reference: Array) -> float:
    if (reference < 1).any():
        raise InputError("reference must be at least 1 in every objective of DTLZ2.")
    return float(reference.prod()) - math.pi / 6


def dtlz2(dimension: int) -> Benchmark:
    reference = np.full(3, 2 + (dimension - 2) / 4)  # the paper's rule: upper bounds plus one
    return Benchmark(
        Problem(_values, np.zeros(dimension), np.ones(dimension), reference, _jacobian),
        (_front(),),
        _whole_hypervolume,
        lambda f: np.maximum(1 - np.linalg.norm(f, axis=1), -f.min(axis=1)),
        lambda x: ((x[:, 2:] - 0.5) ** 2).sum(axis=1),
        optimum=np.full(dimension - 2, 0.5),
    )
