"""Whether the objectives have enough digits for a finite-difference step."""

from decimal import Decimal

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import counted

_LONGEST_STEP = 0.1
_ENOUGH_VALUES = 50  # fewer could all be round numbers by chance


def step_warning(values: Array, unchanged_share: Array, step: float) -> str | None:
    """`values` has every evaluation that did not fail, and `unchanged_share` has for each objective
    the share of the gradients in which no probe changed it."""
    causes, wanted = [], step
    for objective, column in enumerate(values.T):
        distinct = np.unique(column)
        if len(distinct) < 2:
            continue
        name, rounding = f"f{objective + 1}", _rounding(distinct)
        if rounding and (needed := _step_for(rounding[1], distinct)) > 10 * step:
            causes.append(f"{name} has only {rounding[0]}")
        elif (
            unchanged_share[objective] > 0.5 or unchanged_share.min() > 0.25
        ):  # one may just be flat
            causes.append(
                f"{name} did not change in {unchanged_share[objective]:.0%} of the gradients"
            )
            typical = distinct[np.abs(distinct) >= np.median(np.abs(distinct))]
            gap = np.diff(typical if len(typical) > 1 else distinct).min()
            needed = max(_step_for(gap, distinct), 1e-4, 10 * step)
        else:
            continue
        wanted = max(wanted, needed)
    if not causes:
        return None
    advice = f"Pass H2MA(fd_step={wanted:.0e}), or" if wanted <= _LONGEST_STEP else "Instead,"
    return (
        f"A numeric gradient with fd_step={step:g} sees little or nothing: {'; '.join(causes)}. "
        f"{advice} use SMSEMOA, which needs no gradient."
    ).replace("e-0", "e-")


def _rounding(distinct: Array) -> tuple[str, float] | None:
    """How the values were rounded, if they plainly were, and the gap between neighbours."""
    if len(distinct) < _ENOUGH_VALUES:
        return None
    sample = distinct[:: max(len(distinct) // 500, 1)].tolist()
    typical = float(np.median(np.abs(distinct)))
    written = [Decimal(repr(value)).normalize() for value in sample]
    decimals = max(0, *(-int(number.as_tuple().exponent) for number in written))
    digits = max(len(number.as_tuple().digits) for number in written)
    roundings = [(counted(digits, "significant digit"), typical * 10.0 ** (0.5 - digits))]
    if digits < 15:  # beyond that, the decimals are only where float64 ends
        roundings.append((counted(decimals, "decimal"), 10.0**-decimals))
    for kind in (np.float16, np.float32):
        with np.errstate(all="ignore"):
            if np.array(sample).astype(kind).tolist() == sample:
                roundings.append(
                    (f"{kind.__name__}'s precision", typical * float(np.finfo(kind).eps))
                )
    return max(roundings, key=lambda rounding: rounding[1]) if len(roundings) > 1 else None


def _step_for(gap: float, distinct: Array) -> float:
    """The square root of the relative rounding balances it against the error of curvature."""
    low, high = np.quantile(distinct, [0.1, 0.9])
    return float(min(10 ** np.round(np.log10(gap / (high - low)) / 2), _LONGEST_STEP))
