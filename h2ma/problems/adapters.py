"""Accept pygmo and pymoo problems as they are, without importing either library."""

import sys
from typing import Any

import numpy as np

from h2ma.arrays import Array
from h2ma.errors import InputError
from h2ma.problems.problem import Problem
from h2ma.wording import counted


def as_problem(candidate: Any) -> Problem:
    if isinstance(candidate, Problem):
        return candidate
    if hasattr(candidate, "n_obj") and hasattr(candidate, "xl"):
        return _from_pymoo(candidate)
    pygmo = sys.modules.get("pygmo")
    if pygmo and isinstance(candidate, pygmo.problem):
        return _from_pygmo(candidate)
    if pygmo and (hasattr(candidate, "fitness") or type(candidate).__module__.startswith("pygmo")):
        return _from_pygmo(pygmo.problem(candidate))
    raise InputError(
        f"Expected an h2ma.Problem, a pygmo problem or a pymoo problem, not a "
        f"{type(candidate).__name__}. Wrap a function as h2ma.Problem(function, lower, upper)."
    )


def _refuse_unsupported(objectives: int, constraints: int) -> None:
    if constraints:
        raise InputError(
            f"This problem has {counted(constraints, 'constraint')}; h2ma handles box bounds only."
        )
    if objectives < 2:
        raise InputError("This problem has one objective; h2ma needs at least 2.")


def _from_pygmo(source: Any) -> Problem:
    _refuse_unsupported(source.get_nobj(), source.get_nc())
    if 0 < source.get_nix() < source.get_nx():
        raise InputError(
            "This problem mixes integer and continuous variables; h2ma takes one kind."
        )

    def jacobian(x: Array) -> Array:
        dense = np.zeros((source.get_nobj(), source.get_nx()))
        dense[tuple(np.asarray(source.gradient_sparsity()).T)] = source.gradient(x)
        return dense

    lower, upper = source.get_bounds()
    return Problem(
        source.fitness,
        lower,
        upper,
        jacobian=jacobian if source.has_gradient() else None,
        integer=source.get_nix() > 0,
    )


def _from_pymoo(source: Any) -> Problem:
    _refuse_unsupported(source.n_obj, source.n_ieq_constr + source.n_eq_constr)
    if getattr(source, "vars", None):
        raise InputError("This problem has named, mixed variables; h2ma takes one vector.")
    whole = source.vtype is not None and np.dtype(source.vtype).kind in "biu"
    lower, upper = source.xl, source.xu
    if source.vtype is bool:
        lower, upper = np.zeros(source.n_var), np.ones(source.n_var)
    if lower is None or upper is None:
        raise InputError("This problem has no bounds; h2ma needs xl and xu.")

    def evaluate(x: Array) -> Array:
        return source.evaluate(x.astype(source.vtype) if whole else x, return_values_of=["F"])

    return Problem(evaluate, lower, upper, integer=whole)
