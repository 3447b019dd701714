"""The Hybrid Hypervolume Maximization Algorithm, its baselines and its paper's experiment.

The names below are the public interface. Everything else may change between releases.
"""

from h2ma._util.errors import H2MAError, H2MAWarning, InputError
from h2ma.algorithms.adaptive.settings import AdaptiveH2MA
from h2ma.algorithms.evolution.nsga2 import NSGA2
from h2ma.algorithms.evolution.sms_emoa import SMSEMOA
from h2ma.algorithms.evolution.spea2 import SPEA2
from h2ma.algorithms.hybrid.algorithm import H2MA
from h2ma.algorithms.minimize import Interrupted, ObjectiveError, Result, minimize
from h2ma.algorithms.pygmo_algorithm import PygmoH2MA
from h2ma.compare import compare
from h2ma.problem.problem import Problem
from h2ma.testbed.registry import benchmark, zdt
from h2ma.version import __version__

__all__ = [
    "H2MA",
    "NSGA2",
    "SMSEMOA",
    "SPEA2",
    "AdaptiveH2MA",
    "H2MAError",
    "H2MAWarning",
    "InputError",
    "Interrupted",
    "ObjectiveError",
    "Problem",
    "PygmoH2MA",
    "Result",
    "__version__",
    "benchmark",
    "compare",
    "minimize",
    "zdt",
]
