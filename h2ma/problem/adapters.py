"""Accept pygmo and pymoo problems as they are, without importing either library."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.problem.calls import NoJacobian
from h2ma.problem.problem import Problem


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


def _refuse_unsupported(objectives: int, equalities: int) -> None:
    if equalities:
        raise InputError(
            f"This problem has {counted(equalities, 'equality constraint')}; h2ma takes "
            "inequalities only. Solve each h(x) = 0 for one variable, or relax it to "
            "abs(h(x)) - tolerance <= 0."
        )
    if objectives < 2:
        raise InputError("This problem has one objective; h2ma needs at least 2.")


def _from_pygmo(source: Any) -> Problem:
    _refuse_unsupported(source.get_nobj(), source.get_nec())

    def jacobian(x: Array) -> Array:
        dense = np.zeros((source.get_nf(), source.get_nx()))
        dense[tuple(np.asarray(source.gradient_sparsity()).T)] = source.gradient(x)
        return dense[: source.get_nobj()]

    lower, upper = source.get_bounds()
    problem = Problem(
        source.fitness,
        lower,
        upper,
        jacobian=jacobian if source.has_gradient() else None,
        constraints=source.get_nic(),
        integer=np.arange(source.get_nx()) >= source.get_ncx(),
    )
    problem.source = source.extract(object) or (source.get_name(), source.get_extra_info())
    return problem


def _from_pymoo(source: Any) -> Problem:
    _refuse_unsupported(source.n_obj, source.n_eq_constr)
    integer: bool | list[bool]
    if variables := getattr(source, "vars", None):
        kinds = [_kind_of(name, variable) for name, variable in variables.items()]
        bounds = [(0, 1) if v.vtype is bool else v.bounds for v in variables.values()]
        lower, upper = zip(*bounds, strict=True)
        integer = [kind is not float for kind in kinds]

        def argument(rows: Array) -> Any:
            named = (zip(variables, kinds, x, strict=True) for x in rows)
            return np.array([{name: kind(value) for name, kind, value in x} for x in named])
    else:
        integer = source.vtype is not None and np.dtype(source.vtype).kind in "biu"
        lower, upper = source.xl, source.xu
        if source.vtype is bool:
            lower, upper = (0,) * source.n_var, (1,) * source.n_var

        def argument(rows: Array) -> Any:
            return rows.astype(source.vtype) if integer else rows

    if lower is None or upper is None or None in [*lower, *upper]:
        raise InputError("This problem has no bounds; h2ma needs xl and xu.")
    calls = _PymooCalls(source, argument)
    # Where pymoo would only loop over a batch, single rows let an error lose nothing.
    loops = source.elementwise and "Looped" in type(source.elementwise_runner).__name__
    problem = Problem(
        calls.values,
        lower,
        upper,
        jacobian=calls.jacobian,
        constraints=source.n_ieq_constr,
        integer=integer,
        batch=None if loops else calls.batch,
    )
    problem.source = source
    return problem


def _kind_of(name: str, variable: Any) -> type:
    if variable.vtype not in (float, int, bool):
        raise InputError(
            f"Variable {quoted(name)} is a {type(variable).__name__}; "
            "h2ma takes Real, Integer and Binary variables."
        )
    return variable.vtype


class _PymooCalls:
    """pymoo computes F, G and dF in one call. Once dF has been wanted, each call keeps it."""

    def __init__(self, source: Any, argument: Callable[[Array], Any]) -> None:
        self._source, self._argument = source, argument
        self._values = ["F", "G"] if source.n_ieq_constr else ["F"]
        self._wanted = self._values
        self._latest: tuple[bytes, dict[str, Array]] = b"", {}

    def values(self, x: Array) -> Array:
        return self.batch(x[None])[0]

    def batch(self, rows: Array) -> Array:
        key = rows.tobytes()
        out = self._source.evaluate(
            self._argument(rows), return_values_of=self._wanted, return_as_dictionary=True
        )
        self._latest = key, out
        return np.hstack([out[name] for name in self._values])

    def jacobian(self, x: Array) -> Array:
        self._wanted = [*self._values, "dF"]
        if self._latest[0] != x.tobytes() or "dF" not in self._latest[1]:
            self.values(x)
        slopes = self._latest[1]["dF"][0]
        if (slopes == np.inf).all():  # pymoo's filling for what a problem leaves out
            raise NoJacobian(
                "gradient='analytic' needs a pymoo problem that sets out['dF']; "
                "set it, or use 'numeric'."
            )
        return slopes
