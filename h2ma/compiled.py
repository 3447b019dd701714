"""The decorator for compiled kernels.

Numba's cache notices edits to a kernel's own file only. After editing a kernel that another
file's kernel calls, delete that file's `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk."""
    try:
        compiled = numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # no folder is writable, so compile in every process
        compiled = numba.njit(error_model="numpy")(function)
    return cast(Function, compiled)
