"""Decorators for compiled code, with a disk cache that cannot go stale.

Numba's cache notices edits to a kernel's own file only, though the machine code also holds every
callee and constant. So each cache file's name carries a digest of all the sources that the
kernel's module imports from its package, directly or not.

Numba is imported at the first call of a kernel, since a server that shows stored runs makes none.

This rests on three habits of Numba that it does not document: it names files by `__qualname__`,
loads them in a dispatcher's `compile`, and knows a dispatcher by its attributes.
tests/test_compiled.py fails if one changes. `NUMBA_DISABLE_JIT=1` runs everything as Python.
"""

import gc
import hashlib
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, partial, update_wrapper
from operator import attrgetter
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numpy as np

from h2ma._util.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])
VectorFunction = Callable[[Array, Array, Array], None]

_IMPORT = re.compile(r"^ *(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)
_THREE_VECTORS = "void(float64[::1], float64[::1], float64[::1])"
_new_subroutines: list[Callable[..., Any]] = []  # those that Numba has not been told of
_setting_up = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk."""
    return cast(Function, _Kernel(function, function))


def inlined_kernel(function: Function) -> Function:
    """A kernel that mostly calls others. Its callers take in its source, which compiles sooner:
    each level of calls optimises everything beneath it again."""
    return cast(Function, _Kernel(function, function, inline="always"))


def subroutine(function: Function) -> Function:
    """For code that only kernels call, and that neither makes nor returns an array.

    It is compiled into its callers, and has no cache file of its own.
    """
    _new_subroutines.append(function)
    return function


@cache
def over_rows(function: VectorFunction) -> VectorFunction:
    """A kernel that applies `function(constants, x, f)` to each row of two matrices."""
    subroutine(function)

    def rows(constants: Array, x: Array, f: Array) -> None:
        for row in range(len(x)):
            function(constants, x[row], f[row])

    return _Kernel(rows, function)


@cache
def as_argument(function: VectorFunction) -> VectorFunction:
    """`function` in a form that a kernel can be given, and is not compiled again for."""
    numba = _numba()
    if numba.config.DISABLE_JIT:
        return function
    folder = _cache_folder(kernel(function))
    compiler = partial(numba.cfunc, _THREE_VECTORS)
    return _despite_damage(folder, function, _with_cache, compiler, function, function)


class _Kernel:
    """Stands in for Numba's dispatcher, both to Python and to other kernels.

    `source` is the function whose module the machine code depends on.
    """

    def __init__(
        self, function: Callable[..., Any], source: Callable[..., Any], **options: Any
    ) -> None:
        update_wrapper(self, function)
        self._function, self._source, self._options = function, source, options
        _digest(source.__module__)  # now, while the files are those that were imported

    @cached_property
    def _dispatcher(self) -> Any:
        numba, source = _numba(), self._source
        if numba.config.DISABLE_JIT:
            return np.errstate(all="ignore")(self._function)  # machine code overflows silently
        dispatcher = _with_cache(partial(numba.njit, **self._options), self._function, source)
        if folder := _cache_folder(dispatcher):
            _drop_outdated(folder, source.__module__)
            dispatcher.compile = partial(_despite_damage, folder, source, dispatcher.compile)
        return dispatcher

    __call__: Any = property(attrgetter("_dispatcher"))  # a method would slow down every call

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dispatcher, name)

    def __reduce__(self) -> str:
        return self._function.__qualname__  # pickled and copied by name, as a function is


def _numba() -> Any:
    import numba.extending

    with _setting_up:
        while _new_subroutines:
            numba.extending.register_jitable(error_model="numpy")(_new_subroutines.pop())
    return numba


def _with_cache(compiler: Any, function: Callable[..., Any], source: Callable[..., Any]) -> Any:
    with _setting_up:
        name = function.__qualname__
        function.__qualname__ = _file_name(source)
        try:
            return compiler(cache=True, error_model="numpy")(function)
        except RuntimeError:  # no folder is writable, so compile in every process
            return compiler(error_model="numpy")(function)
        finally:
            function.__qualname__ = name


@contextmanager
def _collecting_garbage() -> Iterator[None]:
    """A run may have paused the collector, but compiling leaves some 20 MB of cycles."""
    was_paused = not gc.isenabled()
    gc.enable()
    try:
        yield
    finally:
        if was_paused:
            gc.disable()


@_collecting_garbage()
def _despite_damage(
    folder: Path | None, source: Callable[..., Any], load_or_compile: Any, *arguments: Any
) -> Any:
    """A crash or a full disk can leave a cache file cut short. It is deleted and made again."""
    try:
        return load_or_compile(*arguments)
    except (EOFError, UnpicklingError, OSError):
        for file in folder.glob(f"*.{_file_name(source)}-*.nb[ic]") if folder else ():
            file.unlink(missing_ok=True)
        return load_or_compile(*arguments)


def _cache_folder(dispatcher: Any) -> Path | None:
    return Path(dispatcher.stats.cache_path) if dispatcher.stats.cache_path else None


def _file_name(source: Callable[..., Any]) -> str:
    return f"{source.__module__}.{_digest(source.__module__)}.{source.__name__}"


@cache
def _digest(module: str) -> str:
    package = module.partition(".")[0]
    root = Path(str(sys.modules[package].__file__)).parent
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _read(root, name)
            waiting += [other for other in imported if other.startswith(f"{package}.")]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


@cache  # a file that changes later is not the one that this process runs
def _read(root: Path, module: str) -> tuple[str, list[str]]:
    """A digest of a module's source, and every name that it imports and that may be a module."""
    path = root.joinpath(*module.split(".")[1:])
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            source = file.read_bytes()
            imported = []
            for origin, names in _IMPORT.findall(source.decode()):
                prefix = f"{origin}." if origin else ""
                imported += [origin, *(prefix + name for name in re.findall(r"[\w.]+", names))]
            return hashlib.sha256(source).hexdigest(), imported
    return "", []


@cache
def _drop_outdated(folder: Path, module: str) -> None:
    with suppress(OSError):
        for file in folder.glob(f"*.{module}.*.nb[ic]"):
            if _digest(module) not in file.name:
                file.unlink()
