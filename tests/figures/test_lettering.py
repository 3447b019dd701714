"""No label of a printed figure touches another or leaves the page, whatever its length."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text

from h2ma.figures import style
from h2ma.figures.convergence import box_chart
from h2ma.figures.printing import export

LONG = ["MOEA/D-DE with adaptive weights, population 200 (imported)", "W" * 70, "_a b", "NSGA-II"]
MANY = [f"variant {number} of mine (imported)" for number in range(25)]


def boxes(labels):
    looks = {label: style.Look(label, style.COLOURS[0], "circle") for label in labels}
    return box_chart(dict.fromkeys(labels, np.array([0.1, 1])), "igd_plus", "", looks).figure


def legend(labels):
    traces = [style.line(label, [0, 1], [0, 1]) for label in labels]
    return style.figure(traces, yaxis=style.axis("A long title for this axis, " * 3))


def panels(labels):
    traces, axis = [style.line("front", [0, 1], [0, 1])], style.axis("f")
    return style.panels([style.Panel(label, traces, axis, axis) for label in labels], 200, 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "labels"),
    [(boxes, LONG), (boxes, MANY), (legend, LONG), (legend, MANY), (panels, LONG)],
)
def test_labels_are_whole_and_apart(draw, labels, monkeypatch):
    drawn, original = {}, Text.draw

    def record(text, renderer):
        original(text, renderer)
        if text.get_visible() and text.get_text():
            drawn[text] = text.get_window_extent(renderer), text.figure.bbox.frozen()

    monkeypatch.setattr(Text, "draw", record)
    export(draw(labels), "pdf", footnote=" ".join(labels))
    letters = {"".join(text.get_text().split()) for text in drawn}
    assert {label.replace(" ", "") for label in labels} <= letters
    for text, (box, page) in drawn.items():
        assert page.contains(*box.min) and page.contains(*box.max), text
    for one, other in combinations(drawn, 2):
        assert not drawn[one][0].fully_overlaps(drawn[other][0]), (one, other)
