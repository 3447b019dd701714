"""Compiled values and derivatives of the continuous ZDT problems.

`constants` is a `Landscape`: the problem's number, the shape and the rotation's width, then for
x2..xn the optimum, the weights, and the rotation's first variables and rows.
"""

import math

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.compiled import kernel, subroutine

# sqrt(x1) and ZDT6's fourth root have infinite slopes at 0. Below this argument the Jacobian
# keeps the slope that it has here, which is about what a default finite difference sees.
SLOPE_FLOOR = 1e-8
LINEAR, SQUARE, ABSOLUTE = range(3)
_HEAD = 3


@subroutine
def _rotation_row(constants: Array, size: int, i: int) -> tuple[int, int]:
    """The first of x2..xn that row i applies to, and where the row starts in `constants`."""
    return int(constants[_HEAD + 2 * size + i]), _HEAD + 3 * size + i * int(constants[2])


@subroutine
def _rotated_offset(constants: Array, x: Array, i: int) -> float:
    """Coordinate i of the rotated offset of x2..xn from their optimum."""
    first, start = _rotation_row(constants, len(x) - 1, i)
    row, y, optimum = constants[start:], x[1 + first :], constants[_HEAD + first :]
    total = 0.0
    for j in range(int(constants[2])):
        total += row[j] * (y[j] - optimum[j])
    return total


@subroutine
def _term(number: float, shape: float, z: float) -> float:
    """A kink puts an absolute value in the place of each square, those of ZDT4's waves too."""
    if number != 4:
        return z * z if shape == SQUARE else abs(z)
    wave = math.sin(2.0 * math.pi * z)
    return z * z + 20.0 * wave**2 if shape == SQUARE else abs(z) + 20.0 * abs(wave)


@subroutine
def _term_slope(constants: Array, z: float) -> float:
    """At a kink, the slope is taken as 0."""
    if constants[1] == LINEAR:
        return 1.0
    if constants[1] == SQUARE:
        wave_slope = math.sin(4.0 * math.pi * z) if constants[0] == 4 else 0.0
        return 2.0 * z + 40.0 * math.pi * wave_slope
    angle = 2.0 * math.pi * z
    wave_slope = np.sign(math.sin(angle)) * math.cos(angle) if constants[0] == 4 else 0.0
    return np.sign(z) + 40.0 * math.pi * wave_slope


@subroutine
def _g_excess(constants: Array, x: Array) -> float:
    """g(x) - 1, summed so that values near 0 keep their digits."""
    number, shape, size, total = constants[0], constants[1], len(x) - 1, 0.0
    y, optimum, weights = x[1:], constants[_HEAD:], constants[_HEAD + size :]
    if shape == LINEAR:
        for i in range(1, len(x)):
            total += x[i]
    elif constants[2]:
        for i in range(size):
            total += weights[i] * _term(number, shape, _rotated_offset(constants, x, i))
    else:
        for i in range(size):
            total += _term(number, shape, y[i] - optimum[i])
    if number == 4:
        return total
    mean = total / size
    return 9.0 * (math.sqrt(math.sqrt(mean)) if number == 6 else mean)


@subroutine
def write_values(constants: Array, x: Array, f: Array) -> None:
    number, g = constants[0], 1.0 + _g_excess(constants, x)
    f1 = x[0]
    if number == 6:
        f1 = 1.0 - math.exp(-4.0 * f1) * math.sin(6.0 * math.pi * f1) ** 6
    f[0] = f1
    f[1] = g - f1 * f1 / g if number == 2 or number == 6 else g - math.sqrt(f1 * g)
    if number == 3:
        f[1] -= f1 * math.sin(10.0 * math.pi * f1)


def values(constants: Array, x: Array, f: Array) -> None:
    write_values(constants, x, f)


def g_excess(constants: Array, x: Array, f: Array) -> None:
    f[0] = _g_excess(constants, x)


@kernel
def jacobian(constants: Array, x: Array, result: Array) -> None:
    """`result` comes filled with zeros."""
    number, size, width = constants[0], len(x) - 1, int(constants[2])
    excess = _g_excess(constants, x)
    g, f1, f1_slope, g_slope = 1.0 + excess, x[0], 1.0, 1.0 if number == 4 else 9.0 / size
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

    result[0, 0] = f1_slope
    result[1, 0] = by_f1 * f1_slope
    for i in range(size):
        z = _rotated_offset(constants, x, i) if width else x[1 + i] - constants[_HEAD + i]
        slope = by_g * g_slope * constants[_HEAD + size + i] * _term_slope(constants, z)
        if not width:
            result[1, 1 + i] = slope
            continue
        first, start = _rotation_row(constants, size, i)
        for j in range(width):
            result[1, 1 + first + j] += slope * constants[start + j]
