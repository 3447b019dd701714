"""Caches that are bounded by the memory that they hold, since their values differ in size."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

Built = TypeVar("Built")
Function = TypeVar("Function", bound=Callable[..., Any])
Sizes = Callable[[Hashable, Any], dict[object, int]]


class _Entry(NamedTuple):
    value: Any
    sizes: dict[object, int]


class Memo:
    """Holds about `capacity` bytes, and always the newest value. The least recently used goes.

    `sizes` gives the bytes that a key and its value keep alive, by the object that holds them.
    """

    def __init__(self, capacity: int, sizes: Sizes) -> None:
        self._capacity, self._sizes = capacity, sizes
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._building: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def peek(self, key: Hashable) -> Any:
        entry = self._find(key)
        return entry.value if entry else None

    def get(self, key: Hashable, build: Callable[[], Built]) -> Built:
        """Visitors who ask at the same moment share one build."""
        with self._lock:
            turn = self._building.setdefault(key, threading.Lock())
        with turn:
            try:
                return (self._find(key) or self._add(key, build())).value
            finally:
                with self._lock:
                    self._building.pop(key, None)

    def _find(self, key: Hashable) -> _Entry | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def _add(self, key: Hashable, value: Any) -> _Entry:
        entry = _Entry(value, self._sizes(key, value))
        with self._lock:
            self._entries[key] = entry
            while len(self._entries) > 1 and self._bytes() > self._capacity:
                self._entries.popitem(last=False)
        return entry

    def _bytes(self) -> int:
        """What several entries hold counts once."""
        held: dict[object, int] = {}
        for entry in self._entries.values():
            held |= entry.sizes
        return sum(held.values())


def cache_within(megabytes: int, size: Callable[[Any], int]) -> Callable[[Function], Function]:
    """Like `functools.lru_cache`, with a limit on the sum of each result's `size` in bytes."""

    def decorate(function: Function) -> Function:
        memo = Memo(megabytes * 10**6, lambda key, value: {key: size(value)})

        @wraps(function)
        def cached(*arguments: Hashable, **named: Hashable) -> Any:
            return memo.get((*arguments, *named.items()), lambda: function(*arguments, **named))

        return cast(Function, cached)

    return decorate
