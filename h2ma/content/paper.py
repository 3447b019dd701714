"""The paper, and how it was read."""

import re

import pandas as pd

from h2ma._util.locations import APP_FOLDER
from h2ma.content.blocks import Block, Heading, Table, Text

TITLE = "Hybrid Algorithm for Multi-Objective Optimization by Greedy Hypervolume Maximization"
CITATION = f"Conrado S. Miranda and Fernando J. Von Zuben, “{TITLE}”."
SUMMARY = (
    "H2MA is a multi-objective optimiser that follows gradients to build a Pareto front point by "
    "point."
)
INDEPENDENCE = (
    "This is an independent reimplementation, written from the paper's text. It is not the "
    "authors' code, and every number in it comes from our own runs."
)
BIBTEX = f"""@misc{{miranda_h2ma,
  author = {{Miranda, Conrado S. and Von Zuben, Fernando J.}},
  title = {{{TITLE}}}
}}"""


def method_text() -> str:
    return (APP_FOLDER / "docs" / "method.md").read_text(encoding="utf-8")


def method_sections(*titles: str) -> list[Block]:
    """Sections of the method page, which holds only paragraphs and tables there."""
    sections = dict(part.split("\n", 1) for part in method_text().split("\n## ")[1:])
    blocks: list[Block] = []
    for title in titles:
        blocks.append(Heading(title, minor=True))
        for paragraph in re.sub(r"\*\*|`", "", sections[title]).strip().split("\n\n"):
            if paragraph.startswith("|"):
                header, _, *rows = (line[2:-2].split(" | ") for line in paragraph.splitlines())
                table = pd.DataFrame(rows, columns=header)
                blocks.append(Table(f"method-{len(blocks)}", title, table))
            else:
                blocks.append(Text(" ".join(paragraph.split())))
    return blocks
