"""The pieces of a view. The dashboard and the report each know how to show them."""

from dataclasses import dataclass

import pandas as pd

from h2ma.analysis.verdicts import Judgement
from h2ma.experiments.spec import Experiment
from h2ma.figures.style import Chart


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    """Plain text. `tone` is "plain", "aside", "finding" or "warning"."""

    text: str
    tone: str = "plain"


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    rows: pd.DataFrame
    caption: str = ""
    folded: bool = False


@dataclass(frozen=True)
class Grid:
    """Charts that belong side by side."""

    charts: tuple[Chart, ...]


@dataclass(frozen=True)
class Verdict:
    judgement: Judgement
    experiment: Experiment


Block = Heading | Text | Table | Chart | Grid | Verdict
