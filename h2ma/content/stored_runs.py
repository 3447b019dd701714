"""Runs that a view uses beyond those of its study, where they are stored already."""

from h2ma._util.errors import H2MAError
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import Study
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
    try:
        known = shipped.read() | results.records
    except H2MAError:  # the store reports damaged data
        known = results.records
    found = {spec: known.get(spec) or known.get(spec.any_seed) for spec in literal.run_specs}
    return Results(literal, {spec: record for spec, record in found.items() if record})
