"""Terms for a newcomer. Method and each report list them, and charts have them as tooltips."""

import re

from h2ma.algorithms.registry import ALGORITHMS

TERMS = {
    "Gap": "The hypervolume of the whole true Pareto front minus the hypervolume that a run "
    "reached. Lower is better, and 0 is perfect.",
    "P-distance": "How far solutions lie from the true front of a ZDT problem, as the mean of "
    "g(x) − 1. It is 0 on the front.",
    "Checkpoint": "An evaluation count at which every run is measured. The paper has one every "
    "2,000 evaluations.",
    "Anchor": "One of H2MA's first solutions, found by minimising one objective alone. We also "
    "refine each anchor on the other objectives, which the paper's pseudo-code does not.",
    "Strict dominance": "The paper's rule, by which a point that ties with a known solution in "
    "one objective counts as new. We count a point as new only if it adds hypervolume.",
    "Baselines": "The evolutionary algorithms that the paper compares H2MA with: NSGA-II, SPEA2 "
    "and two forms of SMS-EMOA.",
    "SMS1 and SMS2": "The two forms of SMS-EMOA. SMS1 drops the point that contributes least "
    "hypervolume, and SMS2 the point that most others dominate.",
}
TERMS |= {e.label: e.explanation for e in ALGORITHMS.values() if e.role == "ours" and e.explanation}


def used_in(text: str) -> dict[str, str]:
    """The terms that `text` mentions, with their definitions."""
    return {
        term: definition
        for term, definition in TERMS.items()
        if re.search("|".join(map(re.escape, term.split(" and "))), text, re.IGNORECASE)
    }
