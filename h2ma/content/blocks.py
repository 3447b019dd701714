"""The pieces of a view. A page, a report and the terminal each know how to show them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from h2ma.analysis.verdicts import Judgement
from h2ma.content.tables import as_text
from h2ma.experiments.choices import Choice
from h2ma.experiments.results import Results
from h2ma.figures.style import Drawing


@dataclass(frozen=True)
class Heading:
    """A `minor` one stays out of a table of contents."""

    text: str
    minor: bool = False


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

    @cached_property
    def text(self) -> pd.DataFrame:
        return as_text(self.rows)


@dataclass(frozen=True)
class Chart:
    """Not drawn until a page or a report asks for its `drawing`.

    `name` is safe in file names and anchors. `reading` says how to read the chart, and `source`
    is what it shows.
    """

    name: str
    title: str
    reading: str
    draw: Callable[[], Drawing]
    source: Results

    @cached_property
    def drawing(self) -> Drawing:
        return self.draw()

    @cached_property
    def legend(self) -> str:
        """All that a reader needs beside the chart."""
        return " ".join([self.reading, *self.drawing.notes])


@dataclass(frozen=True)
class Grid:
    """Charts that belong side by side."""

    charts: tuple[Chart, ...]


@dataclass(frozen=True, eq=False)
class Verdict:
    """One claim, with all its evidence."""

    judgement: Judgement


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """The claims by their verdicts, after the labelled sentences in `results`."""

    judgements: list[Judgement]
    headline: str
    results: dict[str, str]


@dataclass(frozen=True, eq=False)
class Robustness:
    """The claims against the choices."""

    judgements: list[Judgement]
    choices: list[Choice]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Player:
    """Charts that are shown in turn, each with its narration."""

    frames: list[tuple[str, Chart]]


Block = Heading | Text | Table | Chart | Grid | Verdict | Scoreboard | Robustness | Code | Player
