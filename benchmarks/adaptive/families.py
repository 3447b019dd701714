"""WFG, DTLZ and Kursawe, from pygmo and pymoo. Of these, only relatives of DTLZ were tuned on."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pygmo
from pymoo.problems import get_problem

import h2ma
from h2ma.problem.adapters import as_problem

# DTLZ1 and DTLZ3 have so many local fronts that a near reference point would score most runs 0.
_DTLZ_REFERENCES = {1: [50] * 3, 3: [100] * 3, 4: [2] * 3, 5: [2] * 3, 7: [2, 2, 12]}


def _wfg(number: int, objectives: int) -> h2ma.Problem:
    source = pygmo.wfg(prob_id=number, dim_dvs=24, dim_obj=objectives, dim_k=4)
    return as_problem(source).with_reference(2 * np.arange(objectives) + 3)


def _dtlz(number: int) -> h2ma.Problem:
    source = pygmo.dtlz(prob_id=number, dim=12, fdim=3, alpha=100)
    return as_problem(source).with_reference(_DTLZ_REFERENCES[number])


def _moved_dtlz(number: int, *, is_rotated: bool = False) -> h2ma.Problem:
    """The optimum of the ten distance variables lies off the centre, where every H2MA starts."""
    centred, rng = _dtlz(number), np.random.RandomState(number)
    optimum = rng.uniform(0.2, 0.8, 10)
    axes = np.linalg.qr(rng.standard_normal((10, 10)))[0] if is_rotated else np.eye(10)
    return h2ma.Problem(
        lambda x: centred.objectives(np.concatenate([x[:2], 0.5 + axes @ (x[2:] - optimum)])),
        centred.lower,
        centred.upper,
        centred.reference,
    )


FAMILIES: dict[str, Callable[[], h2ma.Problem]] = {
    **{f"WFG{k}, M = {m}": partial(_wfg, k, m) for m in (2, 3) for k in range(1, 10)},
    **{f"DTLZ{k}, moved": partial(_moved_dtlz, k) for k in (1, 3, 4, 5)},
    **{f"DTLZ{k}, moved, rotated": partial(_moved_dtlz, k, is_rotated=True) for k in (1, 3)},
    "DTLZ7": partial(_dtlz, 7),
    "Kursawe": lambda: as_problem(get_problem("kursawe")).with_reference([-13, 2]),
}
