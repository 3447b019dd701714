"""From sets of points to the numbers in the tables."""

from collections.abc import Sequence

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.subset import best_subset
from h2ma.algorithms.scaling import spread
from h2ma.indicators.sets import hypervolume

EQUAL_SIZE = 100


def reference_of(front: Array) -> Array:
    """A tenth of the front's extent beyond its nadir."""
    return front.max(axis=0) + 0.1 * spread(front)


def median_shares(sets: Sequence[Sequence[Array]], known: Array, reference: Array) -> Array:
    """For each contender's runs, the median share of the best known hypervolume: that of all
    these sets and the `known` points together."""
    best = hypervolume(np.vstack([known, *(f for runs in sets for f in runs)]), reference)
    return np.median([[hypervolume(f, reference) for f in runs] for runs in sets], axis=1) / best


def at_equal_size(f: Array, reference: Array) -> Array:
    return f[best_subset(f, reference, EQUAL_SIZE)]


def best_setting(scores: Array) -> Array:
    """Of scores with a row for each problem and a column for each setting, the column with the
    highest mean."""
    return scores[:, scores.mean(axis=0).argmax()]
