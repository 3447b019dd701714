"""A study in a bundle's manifest. From format 4 on it lists its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.experiments.cell import Cell
from h2ma.experiments.series import Series
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study, comparison, form_of
from h2ma.experiments.sweep import sweep_study
from h2ma.paper.rounding import RERUN
from h2ma.paper.studies import QUESTIONS, first_edition_claim_cells, preset

_FORMAT_3_ROUNDINGS = 8


def to_json(study: Study) -> dict[str, Any]:
    return study.form_json() | {"cells": [cell.to_json() for cell in study.cells]}


def from_json(fields: Mapping[str, Any]) -> Study:
    """Formats 1 to 3 have the form alone, and their cells are derived from it."""
    kind, form = fields["kind"], Experiment().with_input(fields["settings"])
    cells = tuple(Cell.from_json(cell) for cell in fields.get("cells", ()))
    if kind in ("comparison", "sweep"):
        study = (
            sweep_study(form, fields["sweep"], fields["values"])
            if kind == "sweep"
            else comparison(form)
        )
        if cells and _outline(cells) != _outline(study.cells):
            raise InputError("its cells do not match its settings.")
    elif cells and kind in QUESTIONS:
        study = Study(kind, form, cells)
    elif kind == "claims" and fields.get("edition", 1) == 1:
        study = Study(kind, form, tuple(first_edition_claim_cells(form)))
    else:
        study = Study(kind, form, tuple(filter(_was_in_format_3, preset(kind, form).cells)))
    for cell in cells:
        _check(cell, study)
    return replace(study, cells=cells or study.cells)


def _was_in_format_3(cell: Cell) -> bool:
    """It had no reruns, and fewer attempts at rounding."""
    return not cell.has(choice=RERUN) and int(cell.tag("attempt") or 0) <= _FORMAT_3_ROUNDINGS


def _outline(cells: Sequence[Cell]) -> list[object]:
    """All but which implementation of its algorithm a cell ran, which its label states."""
    return [
        (cell.spec.with_stand_in(False), cell.seeds, cell.tags, cell.label.partition(", ")[2])
        for cell in cells
    ]


def _check(cell: Cell, study: Study) -> None:
    """Verifying reruns a cell's spec, so its label and the settings must not say otherwise."""
    form, spec = study.experiment, cell.spec
    Experiment().with_input(form_of([cell]).settings())  # within this host's limits
    agrees = cell.label.partition(", ")[0] == spec.algorithm_label
    agrees &= cell.seeds == form.seeds[: len(cell.seeds)]
    if study.kind != "sweep":
        agrees &= (spec.dimension, spec.budget) == (form.dimension, form.budget)
    if not cell.tags:
        series = Series.of(cell.algorithm, dict(form.changes))
        agrees &= spec.with_stand_in(False) == form.task(cell.problem, series)
    if not agrees:
        raise InputError(f"its cell {quoted(cell.label)} does not match its settings.")
