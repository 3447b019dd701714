"""Where finished runs are found: the shipped data, memory, then the disk cache."""

import threading
from collections import OrderedDict
from collections.abc import Iterable

from h2ma._util.errors import H2MAError
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.record import Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.limits import limits
from h2ma.storage import shipped
from h2ma.storage.cache import DiskCache
from h2ma.storage.record_tables import stored_spec


class Store:
    def __init__(self, use_shipped: bool = True) -> None:
        self.cache = DiskCache()
        self._memory: OrderedDict[RunSpec, Record] = OrderedDict()
        self._memory_bytes = 0
        self._lock = threading.Lock()
        self._shipped: dict[RunSpec, Record] = {}
        self._shipped_warning: str | None = None
        try:
            self._shipped = shipped.read() if use_shipped else {}
        except H2MAError as error:
            self._shipped_warning = f"{error} They are recomputed when asked for."

    @property
    def has_shipped(self) -> bool:
        return bool(self._shipped)

    @property
    def warnings(self) -> list[str]:
        return [warning for warning in (self._shipped_warning, self.cache.warning) if warning]

    def find(self, specs: Iterable[RunSpec], complete: bool = False) -> dict[RunSpec, Record]:
        """The runs that are stored; with `complete`, only those that kept all their fronts."""
        found: dict[RunSpec, Record] = {}
        seedless: dict[RunSpec, Record | None] = {}
        for spec in specs:
            record = None
            if not ALGORITHMS[spec.algorithm].always_random:
                family = spec.any_seed
                if family not in seedless:
                    seedless[family] = self._find_one(family, complete)
                record = seedless[family]
            if record := record or self._find_one(spec, complete):
                found[spec] = record
        return found

    def add(self, spec: RunSpec, record: Record) -> None:
        spec = stored_spec(spec, record)
        self._remember(spec, record)
        self.cache.save(spec, record)

    def _find_one(self, spec: RunSpec, complete: bool) -> Record | None:
        record = self._shipped.get(spec)
        if record and (record.complete or not complete):
            return record
        with self._lock:
            if spec in self._memory:
                self._memory.move_to_end(spec)
                return self._memory[spec]
        if record := self.cache.load(spec):
            self._remember(spec, record)
        return record

    def _remember(self, spec: RunSpec, record: Record) -> None:
        with self._lock:
            if spec not in self._memory:
                self._memory[spec] = record
                self._memory_bytes += record.size
            while self._memory_bytes > limits.memory_cache_bytes() and len(self._memory) > 1:
                self._memory_bytes -= self._memory.popitem(last=False)[1].size
