"""Compiled values and derivatives of the continuous ZDT problems."""

import math

import numpy as np

from h2ma.arrays import Array
from h2ma.compiled import kernel

# sqrt(x1) and ZDT6's fourth root have infinite slopes at 0. Below this argument the Jacobian
# keeps the slope that it has here, which is about what a default finite difference sees.
SLOPE_FLOOR = 1e-8


@kernel
def g_excess(number: int, x: Array) -> float:
    """g(x) - 1, summed so that values near 0 keep their digits."""
    total = 0.0
    if number == 4:
        for i in range(1, len(x)):
            total += x[i] * x[i] + 20.0 * math.sin(2.0 * math.pi * x[i]) ** 2
        return total
    for i in range(1, len(x)):
        total += x[i]
    mean = total / (len(x) - 1)
    return 9.0 * (math.sqrt(math.sqrt(mean)) if number == 6 else mean)


@kernel
def values(number: int, x: Array) -> Array:
    g = 1.0 + g_excess(number, x)
    f1 = x[0]
    if number == 6:
        f1 = 1.0 - math.exp(-4.0 * f1) * math.sin(6.0 * math.pi * f1) ** 6
    f = np.empty(2)
    f[0] = f1
    f[1] = g - f1 * f1 / g if number == 2 or number == 6 else g - math.sqrt(f1 * g)
    if number == 3:
        f[1] -= f1 * math.sin(10.0 * math.pi * f1)
    return f


@kernel
def batch_values(number: int, x: Array) -> Array:
    f = np.empty((len(x), 2))
    for row in range(len(x)):
        f[row, 0], f[row, 1] = values(number, x[row])
    return f


@kernel
def batch_g_excess(number: int, x: Array) -> Array:
    excess = np.empty(len(x))
    for row in range(len(x)):
        excess[row] = g_excess(number, x[row])
    return excess


@kernel
def jacobian(number: int, x: Array) -> Array:
    n = len(x)
    excess = g_excess(number, x)
    g, f1, f1_slope, g_slope = 1.0 + excess, x[0], 1.0, 9.0 / (n - 1)
    if number == 6:
        angle, decay = 6.0 * math.pi * x[0], math.exp(-4.0 * x[0])
        sine = math.sin(angle)
        f1 = 1.0 - decay * sine**6
        f1_slope = decay * sine**5 * (4.0 * sine - 36.0 * math.pi * math.cos(angle))
        g_slope *= 0.25 * max((excess / 9.0) ** 4, SLOPE_FLOOR) ** -0.75

    if number == 2 or number == 6:
        by_f1, by_g = -2.0 * f1 / g, 1.0 + (f1 / g) ** 2
    else:
        by_f1, by_g = -0.5 * math.sqrt(g / max(f1, SLOPE_FLOOR)), 1.0 - 0.5 * math.sqrt(f1 / g)
    if number == 3:
        angle = 10.0 * math.pi * f1
        by_f1 -= math.sin(angle) + angle * math.cos(angle)

    result = np.zeros((2, n))
    result[0, 0] = f1_slope
    result[1, 0] = by_f1 * f1_slope
    for i in range(1, n):
        if number == 4:
            g_slope = 2.0 * x[i] + 40.0 * math.pi * math.sin(4.0 * math.pi * x[i])
        result[1, i] = by_g * g_slope
    return result
