"""Whether a problem's functions still give what its log holds. Only calling them can tell."""

from collections.abc import Callable
from functools import partial

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import quoted
from h2ma.problem.calls import Calls, mark_failures
from h2ma.problem.log.store import Evaluation, EvaluationLog
from h2ma.problem.problem import Problem

# What another machine's rounding may change, as a share of a value's size. A Jacobian may come
# from differences, which magnify it.
_ROUNDING, _JACOBIAN_ROUNDING, _FLOAT32_ROUNDING = 1e-8, 1e-6, 1e-5
_LEAST_NOISE = 1e-6  # of a disagreement; two calls that are closer than this cannot explain it
_DISCRETE_TRIES = 8


def check(log: EvaluationLog, problem: Problem) -> Array | None:
    """Evaluate two logged points and one logged Jacobian again, and give the last point called.

    Raises:
        InputError: they give other values now, and not because of noise.
    """
    succeeded = [e for e in log.evaluations if np.isfinite(e.values).all()]
    if not succeeded:
        return _check_failures(log, problem)
    calls, table = Calls(problem), np.array([e.values for e in succeeded])
    typical = np.array([np.median(np.unique(np.abs(column))) for column in table.T])
    rounding = np.where(_is_float32(table), _FLOAT32_ROUNDING, _ROUNDING)
    is_discrete = _is_discrete(succeeded)

    def values(x: Array) -> Array:
        row = calls.values(x)
        mark_failures(row[None], calls.objective_count, np.nan)
        return row

    def jacobian(x: Array, f: Array) -> Array:
        calls.objectives(x)  # a Jacobian may rely on the call before it
        return calls.jacobian(x, f)

    for position, (number, x, logged) in enumerate(_two_points(log, succeeded)):
        now, tolerance = values(x), rounding * np.maximum(np.abs(logged), typical)
        is_noisy = not _agree(now, logged, tolerance)
        tries = _tries(now, logged, tolerance, is_discrete)
        if is_noisy and not any(_is_noise(now, logged, partial(values, x)) for _ in range(tries)):
            raise log.file.refusal(_other_values(f"Evaluation {number:,} gave", logged, now))
        slopes = log.jacobian_at(x, number)
        if not position and slopes is not None and problem.jacobian and np.isfinite(now).all():
            f = now[: calls.objective_count]
            now, sizes = calls.jacobian(x, f), np.where(np.isfinite(slopes), np.abs(slopes), 0)
            tolerance = max(_JACOBIAN_ROUNDING, rounding.max()) * np.maximum(
                sizes.max(axis=1, keepdims=True), _flat_slope(typical[: len(f)], problem)
            )
            if not (
                _agree(now, slopes, tolerance) or _is_noise(now, slopes, partial(jacobian, x, f))
            ):
                subject = f"The Jacobian of evaluation {number:,} was"
                raise log.file.refusal(_other_values(subject, slopes, now))
        if is_noisy:
            break  # so its values prove nothing
    return x


def _check_failures(log: EvaluationLog, problem: Problem) -> Array | None:
    """A log of nothing but failures is most often from before the function was fixed."""
    x = None
    for number, x, logged in _two_points(log, log.evaluations) if log.evaluations else ():
        if np.isfinite(now := Calls(problem).values(x)).all():
            raise log.file.refusal(_other_values(f"Evaluation {number:,} gave", logged, now))
    return x


def _two_points(log: EvaluationLog, succeeded: list[Evaluation]) -> list[Evaluation]:
    """The first and the last, since either can lie where many functions agree. But the latest
    with a Jacobian must be among them, and leads."""
    latest_first = succeeded[::-1]
    with_jacobian = (e for e in latest_first if log.jacobian_at(e.x, e.number) is not None)
    one = next(with_jacobian, succeeded[0])
    others = (e for e in [succeeded[-1], *succeeded] if not np.array_equal(e.x, one.x))
    other = next(others, None)
    return [one, other] if other else [one]


def _is_float32(table: Array) -> Array:
    """For each column, whether it has fractions, and none with more digits than float32."""
    with np.errstate(all="ignore"):
        return (table.astype(np.float32) == table).all(axis=0) & (table % 1 != 0).any(axis=0)


def _is_discrete(succeeded: list[Evaluation]) -> np.ndarray:
    """For each column, whether different points mostly share their values in it."""
    table = np.array(list({e.x.tobytes(): e.values for e in succeeded}.values()))
    return np.array([len(np.unique(column)) <= len(column) / 2 for column in table.T])


def _tries(now: Array, logged: Array, tolerance: Array, is_discrete: np.ndarray) -> int:
    """A noisy count or error rate often gives one value twice, so it is called more often."""
    is_alike = now.shape == logged.shape and is_discrete[abs(now - logged) > tolerance].all()
    return _DISCRETE_TRIES if is_alike else 1


def _flat_slope(typical: Array, problem: Problem) -> Array:
    """At an objective's minimum its slopes are all rounding, and so cannot serve as a scale."""
    return typical[:, None] / ((problem.upper - problem.lower).max() or 1.0)


def _agree(now: Array, logged: Array, tolerance: Array) -> bool:
    return now.shape == logged.shape and np.allclose(now, logged, 0, tolerance, equal_nan=True)


def _is_noise(now: Array, logged: Array, call: Callable[[], Array]) -> bool:
    again = call()
    if now.shape != logged.shape:
        return again.shape == logged.shape
    with np.errstate(all="ignore"):
        disagreement = np.nan_to_num(np.abs(now - logged), posinf=0).max()
    return not _agree(again, now, _LEAST_NOISE * disagreement)


def _other_values(subject: str, logged: Array, now: Array) -> str:
    return (
        f"it is from another problem. {subject} {quoted(logged.tolist())}, and that point now "
        f"gives {quoted(now.tolist())}. If the difference does not matter, pass check_log=False"
    )
