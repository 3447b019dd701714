"""Runs that a view uses beyond those of its study, where they are stored already."""

from h2ma._util.errors import H2MAError
from h2ma.algorithms.registry import SUBJECT
from h2ma.experiments.cell import Cell
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import Study
from h2ma.paper import rounding
from h2ma.paper.studies import preset
from h2ma.storage import shipped
from h2ma.storage.store import Store


def landscapes() -> Results:
    """The map's runs, which are those at the paper's settings."""
    study = preset("landscapes", PAPER)
    return Results(study, Store().find(study.run_specs))


def with_literal_anchors(results: Results, study: Study) -> Results:
    """Those runs of `study` without our anchor refinement that are shipped or in `results`."""
    literal = preset(study.kind, study.experiment.changed(refine_anchors=False))
    found = {spec: _known(results, spec) for spec in literal.run_specs}
    return Results(literal, {spec: record for spec, record in found.items() if record})


def with_other_roundings(results: Results, cell: Cell) -> list[Record]:
    """A deterministic run of H2MA and its reruns; none unless all are shipped or in `results`."""
    if cell.algorithm != SUBJECT or results.records_of(cell)[0].stochastic:
        return []
    changes = rounding.without_nudge(cell.spec).changes
    stated = tuple((name, own) for name, own in changes if own != PAPER.value(name))
    run = cell.spec._replace(changes=stated, seed=PAPER.seed)
    found = [_known(results, spec) for spec in (run, *rounding.nudged(run))]
    return [record for record in found if record] if all(found) and found[1:] else []


def _known(results: Results, spec: RunSpec) -> Record | None:
    try:
        stored = shipped.read()
    except H2MAError:  # the store reports damaged data
        stored = {}
    return results.records.get(spec) or stored.get(spec) or stored.get(spec.any_seed)
