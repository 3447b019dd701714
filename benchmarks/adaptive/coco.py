"""COCO's bbob-biobj suite, with sets scored by its own logger."""

import contextlib
import tempfile
from functools import cache
from importlib import import_module
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import numpy as np

import h2ma
from h2ma._util.arrays import Array

FUNCTIONS = range(1, 56)
# Each function pairs two of ten; Rastrigin, Schaffer's F7 and Gallagher's peaks are 6, 7 and 9.
IS_RUGGED = [bool({6, 7, 9} & set(pair)) for pair in combinations_with_replacement(range(10), 2)]
# The suite's 58 precisions: distances to the best hypervolume known, in normalised objectives.
TARGETS = np.concatenate([-np.logspace(-4, -5, 6), [0], np.logspace(-5, 0, 51)])


@cache
def _cocoex() -> Any:
    """Only these tables need it, and it comes with the `benchmarks` extra."""
    library = import_module("cocoex")
    library.log_level("error")
    return library


@cache
def _suite(dimension: int, instance: int) -> Any:
    return _cocoex().Suite("bbob-biobj", f"instances: {instance}", f"dimensions: {dimension}")


def problem(function: int, dimension: int, instance: int) -> h2ma.Problem:
    """In the box [-5, 5], with the suite's nadir as the reference point."""
    source = _suite(dimension, instance).get_problem(function - 1)
    return h2ma.Problem(
        source, [-5] * dimension, [5] * dimension, source.largest_fvalues_of_interest
    )


def precision(function: int, dimension: int, instance: int, x: Array) -> float:
    """What the logger reports once it has seen these points."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        observer = _cocoex().Observer("bbob-biobj", "log_nondominated: none")
        source = _suite(dimension, instance).get_problem(function - 1, observer)
        for point in x:
            source(point)
        source.free()
        (log,) = Path().rglob("*.tdat")
        return float(log.read_text(encoding="utf-8").splitlines()[-1].split()[1])


def share_of_targets(precisions: Array) -> Array:
    return (precisions[..., None] <= TARGETS).mean(axis=-1)
