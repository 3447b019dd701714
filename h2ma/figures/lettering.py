"""Fit text to a printed figure by measuring it, since a user's label may have any length.

Lengths are in inches. Each function that adds text returns the height that the page must gain.
"""

import math
import textwrap
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

FONT_SIZE, FOOTNOTE_SIZE = 7, 6
_LINE = 1.25 / 72  # for each point of the font's size
_KEY = 0.3  # a legend entry's sample of its line, with the space around it
_UPRIGHT = 1.2  # the length of an upright tick label, where there is room to wrap it
_LEGEND = {"columnspacing": 0.8, "handlelength": 1.4, "handletextpad": 0.4, "frameon": False}


@lru_cache(maxsize=1024)
def width_of(text: str, size: float = FONT_SIZE) -> float:
    from matplotlib.font_manager import FontProperties  # slow to import
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=size)
    lines = text.split("\n")
    return max(text_to_path.get_text_width_height_descent(s, font, False)[0] for s in lines) / 72


def height_of(text: str, size: float = FONT_SIZE) -> float:
    return len(text.splitlines()) * size * _LINE


def wrapped(text: str, room: float, size: float = FONT_SIZE) -> str:
    fitted, letters = text, len(text)
    while (needed := width_of(fitted, size)) > room and letters > 1:
        letters = max(1, min(letters - 1, int(letters * room / needed)))
        fitted = textwrap.fill(text, letters)
    return fitted


def add_legend(page: Any, handles: Sequence[Any], labels: Sequence[str]) -> float:
    """Above the panels, in the number of columns that makes it lowest."""
    room = page.get_figwidth() - 0.1

    def arranged(across: int) -> tuple[float, int, list[str]]:
        fitted = [wrapped(label, room / across - _KEY) for label in labels]
        # As Matplotlib fills them: column by column, with the longer ones first.
        rows, longer = divmod(len(fitted), across)
        ends = [column * rows + min(column, longer) for column in range(across + 1)]
        heights = [height_of(label) + 0.5 * FONT_SIZE / 72 for label in fitted]
        tallest = max(sum(heights[ends[i] : ends[i + 1]]) for i in range(across))
        return tallest, across, fitted

    # Columns are never so narrow that they break a word of usual length.
    word = min(max(width_of(word) for label in labels for word in label.split() or [""]), 1.0)
    most = min(len(labels), math.floor(room / (word + _KEY)))
    height, across, fitted = min(map(arranged, range(1, most + 1)))
    page.legend(handles, fitted, loc="outside upper center", ncols=across, **_LEGEND)
    return height


def add_footnote(page: Any, text: str) -> float:
    fitted = wrapped(text, page.get_figwidth() - 0.2, FOOTNOTE_SIZE)
    page.supxlabel(fitted, fontsize=FOOTNOTE_SIZE)
    return height_of(fitted, FOOTNOTE_SIZE)


def fit_ticks(axes: Any, labels: Sequence[str], room: float) -> float:
    """Labels of evenly spaced ticks on an x axis of length `room`. They stand upright if they
    would touch."""
    each = room / len(labels)
    if max(map(width_of, labels)) < each:
        return max(map(height_of, labels)) - height_of("one line")
    length, flat = _UPRIGHT, [label.replace("-\n", "-").replace("\n", " ") for label in labels]
    while True:
        fitted = [wrapped(label, length) for label in flat]
        if max(map(height_of, fitted)) <= each or fitted == flat:
            break
        length *= 1.25
    axes.set_xticklabels(fitted, rotation=90, multialignment="right")
    return max(map(width_of, fitted))
