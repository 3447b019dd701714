"""Tables for a paper: they compile with pdflatex and booktabs, and fit two IEEE columns."""

import textwrap
from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from h2ma._util.tex import escaped, width
from h2ma.content.tables import column_groups

WIDTH = 516  # points
_PADDING = 8  # on both sides of a column together
_BOLD = 1.16
_LONGEST_LINE, _SHORTEST_HEADING, _LINES_A_PAGE = 40, 14, 36
_LONGEST_CAPTION = 1200  # characters. LaTeX first sets a caption on one line, which has a limit.

Lines = list[str]


def tables(
    text: pd.DataFrame,
    caption: str,
    numeric: Sequence[bool],
    bold: Collection[tuple[int, int]] = (),
    keys: int = 1,
    footer: int = 0,
) -> str:
    """One float, or several if the table is too wide or too long.

    Each repeats the first `keys` columns. A rule sets off the last `footer` rows.
    """
    # The keys share half of the width, so that any other column fits beside them.
    room = [WIDTH / 2 / (keys if c < keys else 1) - _PADDING for c in range(text.shape[1])]
    body = [
        [_wrapped(cell, _LONGEST_LINE, points) for cell, points in zip(row, room, strict=True)]
        for row in text.to_numpy()
    ]
    head = []
    for column, name in enumerate(text.columns):
        longest = max((len(line) for row in body for line in row[column]), default=0)
        head.append(_wrapped(str(name), max(longest, _SHORTEST_HEADING), room[column]))
    widths = [
        _PADDING
        + max(
            width(line) * (_BOLD if (number, column) in bold else 1)
            for number, cells in enumerate([head, *body], -1)
            for line in cells[column]
        )
        for column in range(len(head))
    ]
    sides = ["r" if is_number else "l" for is_number in numeric]

    def row(cells: Sequence[Lines], number: int, columns: Sequence[int]) -> str:
        rule = "\\midrule\n" if footer and number == len(body) - footer else ""
        shown = (_cell(cells[c], sides[c], (number, c) in bold) for c in columns)
        return rule + " & ".join(shown) + r" \\"

    opening, *rest = textwrap.wrap(
        escaped(caption), _LONGEST_CAPTION, break_long_words=False, break_on_hyphens=False
    )
    groups, floats = column_groups(widths, keys, WIDTH), []
    parts = [(rows, columns) for columns in groups for rows in _pages(body, columns)]
    for position, (rows, columns) in enumerate(parts, 1):
        part = f" Part {position} of {len(parts)}." if len(parts) > 1 else ""
        lines = [
            r"\begin{table*}",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\emergencystretch}{\hsize}",
            rf"\caption{{{opening}{part}}}\smallskip",
            rf"\begin{{tabular}}{{{''.join(sides[column] for column in columns)}}}",
            r"\toprule",
            row(head, -1, columns),
            r"\midrule",
            *(row(body[number], number, columns) for number in rows),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table*}",
        ]
        floats.append("\n".join(lines) + "\n")
    # LaTeX can hold back only so many floats.
    separator = "\\clearpage\n" if len(parts) > len(groups) else "\n"
    note = (
        f"\n{{\\footnotesize\\raggedright Caption, continued: {' '.join(rest)}\\par}}\n"
        if rest
        else ""
    )
    return "% Needs \\usepackage{booktabs}.\n" + separator.join(floats) + note


def _wrapped(text: str, characters: int, points: float) -> Lines:
    lines = []
    for line in textwrap.wrap(text, characters, break_on_hyphens=False) or [""]:
        fits = width(line) <= points or len(line) == 1
        lines += [line] if fits else _wrapped(line, len(line) * 2 // 3, points)
    return lines


def _cell(lines: Lines, side: str, bold: bool) -> str:
    shown = [rf"\textbf{{{escaped(line)}}}" if bold else escaped(line) for line in lines]
    if len(shown) == 1:
        return shown[0]
    return rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}" + r"\\".join(shown) + r"\end{tabular}"


def _pages(body: Sequence[Sequence[Lines]], columns: Sequence[int]) -> Iterator[range]:
    first, lines = 0, 0
    for number, row in enumerate(body):
        height = max(len(row[column]) for column in columns)
        if lines and lines + height > _LINES_A_PAGE:
            yield range(first, number)
            first, lines = number, 0
        lines += height
    yield range(first, len(body))
