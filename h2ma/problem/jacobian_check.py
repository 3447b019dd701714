"""Whether a user's Jacobian agrees with the evaluations that a run has made anyway."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import listed

_KEPT = 100


class _Sample(NamedTuple):
    x: Array
    f: Array
    jacobian: Array


class JacobianCheck:
    """Between two points, the mean of their Jacobians should predict the change in f."""

    def __init__(self) -> None:
        self._samples: list[_Sample] = []

    def add(self, x: Array, f: Array, jacobian: Array) -> None:
        if len(self._samples) < _KEPT:
            self._samples.append(_Sample(x.copy(), f.copy(), jacobian.copy()))

    def warnings(self) -> list[str]:
        if len(self._samples) < 2:
            return []
        with np.errstate(all="ignore"):
            if self._seems_transposed():
                return [
                    "The jacobian matches the changes in the objectives only when transposed. "
                    "It needs one row an objective and one column a variable."
                ]
            names = [f"f{objective + 1}" for objective in self._contradicted_objectives()]
        if not names:
            return []
        return [
            f"The evaluations contradict the jacobian of {listed(names)}: the values rise where it "
            "predicts a fall, or the reverse. Check its signs, or use gradient='numeric'."
        ]

    def _seems_transposed(self) -> bool:
        """A square Jacobian's shape hides a transposition."""
        if len(self._samples[0].x) != len(self._samples[0].f):
            return False
        fits = fits_transposed = 0
        for a, b in pairwise(self._samples):
            mean = (a.jacobian + b.jacobian) / 2
            miss, other = (np.abs(m @ (b.x - a.x) - (b.f - a.f)).sum() for m in (mean, mean.T))
            fits += bool(10 * miss < other)
            fits_transposed += bool(10 * other < miss)
        return fits_transposed > 2 + 3 * fits

    def _contradicted_objectives(self) -> list[int]:
        """Each point is compared with the nearest earlier one. A pair counts only where the slope
        is alike at both ends and the change is of the predicted size, which rules out most effects
        of curvature and of noise."""
        x = np.array([sample.x for sample in self._samples])
        x /= np.maximum(np.ptp(x, axis=0), 1e-300)
        ratios = []
        for row, b in enumerate(self._samples[1:], 1):
            a = self._samples[np.abs(x[:row] - x[row]).sum(axis=1).argmin()]
            by_a, by_b = a.jacobian @ (b.x - a.x), b.jacobian @ (b.x - a.x)
            predicted = (by_a + by_b) / 2
            alike = np.abs(by_a - by_b) < np.abs(predicted)
            ratios.append(np.where(alike, (b.f - a.f) / predicted, np.nan))
        of_like_size = np.abs(np.log10(np.abs(ratios))) < 1
        agree, oppose = ((of_like_size & (np.sign(ratios) == s)).sum(axis=0) for s in (1, -1))
        return np.flatnonzero(oppose > 4 + agree).tolist()
