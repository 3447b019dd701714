"""Where pygmo is missing, the built-in NSGA-II stands in for a series that is not stored."""

from collections.abc import Sequence
from dataclasses import replace

from h2ma.experiments.cell import Cell
from h2ma.experiments.study import Study
from h2ma.storage.store import Store


def runnable(study: Study, store: Store | None, complete: bool = False) -> Study:
    """The study as this system can carry it out. `store` is None if no stored run may be used.

    A series changes as a whole, so that it never mixes the two implementations.
    """
    unstored = unstored_series(study.cells, store, complete)
    if not unstored:
        return study
    cells = (cell.with_stand_in() if cell.label in unstored else cell for cell in study.cells)
    return replace(study, cells=tuple(cells))


def unstored_series(cells: Sequence[Cell], store: Store | None, complete: bool = False) -> set[str]:
    """The labels of the series that need a missing library for at least one run."""
    return {
        cell.label
        for cell in cells
        if cell.spec.lacks_library
        and (store is None or len(store.find(cell.run_specs, complete)) < len(cell.seeds))
    }
