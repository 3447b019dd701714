"""The map of where H2MA works and where it breaks. It goes beyond the paper's claims."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from h2ma._util.wording import counted, listed, times
from h2ma.content import captions
from h2ma.content.blocks import Block, Chart, Table, Text
from h2ma.content.verdicts import Destination
from h2ma.experiments.record import EQUAL_SET_SIZE
from h2ma.experiments.results import Results
from h2ma.figures.landscape_map import map_chart
from h2ma.paper.conditions import CONTENDERS
from h2ma.paper.landscape_map import Tile, by_difficulty, rounding_effect, tiles, wins
from h2ma.paper.rounding import RERUNS
from h2ma.testbed.registry import PROBLEMS

TITLE = "Where H2MA works, and where it breaks"
PURPOSE = (
    "This goes beyond the paper's claims, and changes no verdict. Each column alters the problem: "
    "it moves the optimum off its bound, rotates the variables, puts a kink (a jump in the "
    "gradient) at the optimum, or adds noise. The true front stays the same."
)
_SUBJECTS = {
    "numeric": "With numeric gradients H2MA",
    "literal": "With the paper's unrefined anchors H2MA",
    "analytic": "With analytic gradients H2MA",
    "adaptive": f"At {EQUAL_SET_SIZE} points, our Adaptive H2MA",
}
_PLACES = {
    "published": "as published",
    "kink": "with a kink",
    "noise": "under noise",
}
_READINGS = {
    "numeric": "Where a column names a step, it is the square root of the noise.",
    "literal": "Each anchor minimises its own objective only, as in the paper's pseudo-code.",
    "analytic": "Analytic gradients cost no evaluation, and stay exact under noise.",
    "adaptive": f"Every set is cut to its best {EQUAL_SET_SIZE} points. We tuned this variant on "
    "problems that include the ZDTs, while the others are untuned.",
}


@dataclass(frozen=True, eq=False)
class Map:
    """One version of the map, as blocks and as the cells behind them."""

    cells: list[Tile]
    finding: Text
    chart: Chart
    notes: list[Text]
    table: Table

    @property
    def blocks(self) -> list[Block]:
        return [self.finding, self.chart, *self.notes, self.table]


def versions(results: Results) -> list[str]:
    """The contenders whose runs are all in `results`."""
    cells = results.study.cells
    lacking = {c.tag("contender") for c in cells if len(results.records_of(c)) < len(c.seeds)}
    return [name for name in CONTENDERS if name not in lacking]


def version(results: Results, contender: str) -> Map:
    found, entry = tiles(results, contender), CONTENDERS[contender]
    name, label = f"map-{contender}", entry.label
    reading = (
        f"Each number is the median final gap of {counted(results.study.runs, 'run')} divided by "
        "the best baseline's, so below 1 is ahead. An asterisk marks a tie, where the rank test "
        f"finds no difference at the 5% level with Holm's correction. {_READINGS[contender]} "
        "Scores use the noise-free values. ZDT6 has a kink at any moved optimum."
    )
    title = f"The gap against the best baseline's: {label}"
    notes = _rounding_note(found), _other_ways(results, contender, found)
    rows = _rows(found)
    return Map(
        found,
        captions.finding(f"{_SUBJECTS[contender]} wins {_shares(found)}.", results),
        Chart(name, title, reading, partial(map_chart, found), results),
        [Text(note, "aside") for note in notes if note],
        Table(name, f"The map's numbers: {label}", rows, folded=True, keys=2, source=results),
    )


def everything(results: Results) -> list[Block]:
    maps = (version(results, contender) for contender in versions(results))
    return [Text(PURPOSE, "aside"), *(block for one in maps for block in one.blocks)]


def fragility(results: Results) -> tuple[str, ...]:
    """For the home page. It needs the runs of the "numeric" version only."""
    found = tiles(results, "numeric")
    kink, noise = (by_difficulty(found)[name] for name in ("kink", "noise"))
    lines = [
        f"Of harder variants, it wins {wins(kink)} of {len(kink)} non-smooth and {wins(noise)} of "
        f"{len(noise)} noisy ones."
    ]
    if effect := rounding_effect(found):
        lines.append(f"On one variant, rounding errors change its gap {times(effect.factor)}-fold.")
    return tuple(lines)


def destination(cell: Tile, contender: str) -> Destination:
    return Destination("convergence", cell.experiment, {"quality": CONTENDERS[contender].indicator})


def _shares(found: Sequence[Tile]) -> str:
    groups = by_difficulty(found)
    return listed(
        f"{wins(groups[name])} of {len(groups[name])}{'' if k else ' cases'} {_PLACES[name]}"
        for k, name in enumerate(_PLACES)
    )


def _rounding_note(found: Sequence[Tile]) -> str:
    if not (effect := rounding_effect(found)):
        return ""
    return (
        f"Each deterministic run was repeated {RERUNS} times with other rounding errors. In "
        f"{effect.ranged} of those {effect.checked} cells the gaps span more than a factor of 2 or "
        "disagree on the outcome, so the cell has their median and range. The outcome varies in "
        f"{effect.decided}, and the widest span is {times(effect.factor)}-fold."
    )


def _other_ways(results: Results, contender: str, found: Sequence[Tile]) -> str:
    """Our refinement of the anchors decides several cells, and large sets lower a gap."""
    ways = {}
    if contender == "numeric" and results.study.experiment.value("refine_anchors"):
        ways["without the anchor refinement that we added"] = tiles(results, "literal")
    if CONTENDERS[contender].indicator == "hypervolume_gap":
        equal = tiles(results, contender, "gap_of_best_100")
        ways[f"with every set cut to its best {EQUAL_SET_SIZE} points"] = equal
    others = [f"{wins(some)} {way}" for way, some in ways.items() if some]
    return f"It wins {listed([f'{wins(found)} of the {len(found)} cells', *others])}."


def _rows(found: Sequence[Tile]) -> pd.DataFrame:
    rows = []
    for cell in found:
        gaps = [one.standing.gap for one in cell.roundings]
        rows.append(
            {
                "Problem": PROBLEMS[cell.problem].label,
                "Condition": cell.condition,
                "Outcome": cell.outcome,
                "Gap": cell.standing.gap,
                "Least by rounding": min(gaps, default=float("nan")),
                "Most by rounding": max(gaps, default=float("nan")),
                "Best baseline": cell.standing.rival,
                "Its gap": cell.standing.rival_gap,
                "p (Holm)": cell.p_value,
                "Points": cell.points,
                "Its points": cell.rival_points,
            }
        )
    return pd.DataFrame(rows).dropna(axis="columns", how="all")
