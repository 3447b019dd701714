"""The pieces of a view. A page, a report and the terminal each know how to show them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from h2ma.content.tables import as_text
from h2ma.experiments.results import Results
from h2ma.figures.style import Drawing
from h2ma.paper.choices import Choice
from h2ma.paper.verdicts import Judgement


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
    """`rows` are what is shown, and what a CSV holds unless there is an `export`.

    Attributes:
        bold: the row and column of each cell in bold.
        keys: how many of the first columns name a row.
        footer: how many of the last rows sum up the others.
        source: what it shows, for its file's name and its caption in a paper.
        numbered: its title begins with its number in the paper, so a report gives it no other.
    """

    name: str
    title: str
    rows: pd.DataFrame
    caption: str = ""
    folded: bool = False
    export: pd.DataFrame | None = None
    bold: frozenset[tuple[int, int]] = frozenset()
    keys: int = 1
    footer: int = 0
    source: Results | None = None
    numbered: bool = False

    @cached_property
    def text(self) -> pd.DataFrame:
        return as_text(self.rows)

    @property
    def plain_text(self) -> str:
        """For a terminal, where an asterisk stands for bold."""
        text = self.text.copy()
        for row, column in self.bold:
            text.iat[row, column] = f"*{text.iat[row, column]}"
        return text.to_string(index=False) if len(text) else ""

    @property
    def plain_caption(self) -> str:
        return self.caption.replace("in bold", "marked *") if self.bold else self.caption

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers. With an `export`, all but the keys hold them as text."""
        if self.export is not None:
            return [column >= self.keys for column in range(self.rows.shape[1])]
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.rows.dtypes]


@dataclass(frozen=True)
class Chart:
    """Not drawn until a page or a report asks for its `drawing`.

    `name` is safe in file names and anchors. `reading` says how to read the chart, and `source`
    is what it shows. A `numbered` one's title begins with its number in the paper.
    """

    name: str
    title: str
    reading: str
    draw: Callable[[], Drawing]
    source: Results
    numbered: bool = False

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
class Scoreboard:
    """The claims by their verdicts, each with its evidence, and where H2MA is `fragile`."""

    judgements: list[Judgement]
    fragile: tuple[str, ...] = ()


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
    """Charts that are shown in turn, each with its narration. It opens on `frames[shown]`."""

    frames: list[tuple[str, Chart]]
    shown: int = 0


Block = Heading | Text | Table | Chart | Grid | Scoreboard | Robustness | Code | Player
