"""A study's sentences and tables as plain text."""

import textwrap
from collections.abc import Iterable
from typing import Any

from h2ma.commands.common import table_text
from h2ma.content import (
    captions,
    convergence,
    fairness,
    glossary,
    gradients,
    landscape_map,
    results_table,
    rounding,
    summary,
    sweep,
    verdicts,
)
from h2ma.content.blocks import Block, Heading, Robustness, Scoreboard, Table, Text
from h2ma.experiments.results import Results
from h2ma.paper.verdicts import Judgement


def as_text(results: Results, **table: Any) -> str:
    """`table` has the choices for a comparison's results table."""
    content = {
        "comparison": lambda r: [
            convergence.outcome(r),
            *results_table.tables(r, **table),
            *rounding.notes(r),
            *convergence.on_the_way(r),
            *captions.run_notes(r),
        ],
        "gradients": gradients.comparison,
        "claims": _claims,
        "fairness": fairness.questions,
        "landscapes": landscape_map.everything,
        "sweep": sweep.outcome,
    }
    blocks: list[Block] = content[results.study.kind](results)
    paragraphs = [captions.study_scope(results.study), *map(_paragraph, blocks)]
    text = "\n\n".join(filter(None, paragraphs)).replace(" · ", ", ")
    return "\n\n".join(filter(None, [text, _labelled(glossary.used_in(text).items())]))


def _claims(results: Results) -> list[Block]:
    found = verdicts.parts(results)
    return [found.answer, found.scoreboard, *found.robustness]


def _paragraph(block: Block) -> str:
    match block:
        case Heading() | Text():
            return textwrap.fill(block.text, 100)
        case Table():
            return "\n".join(
                filter(
                    None, [block.title, block.plain_text, textwrap.fill(block.plain_caption, 100)]
                )
            )
        case Scoreboard(judgements, fragile):
            lines = [("The claims", summary.tally(judgements))]
            lines += [(verdicts.FRAGILE, " ".join(fragile))] if fragile else []
            return "\n\n".join([_labelled(lines), *map(_verdict, judgements)])
        case Robustness():
            rows = table_text(verdicts.robustness_rows(block))
            return f"{textwrap.fill(verdicts.ROBUSTNESS, 100)}\n{rows}"
    return ""


def _verdict(judgement: Judgement) -> str:
    parts = [("Verdict", judgement.badge), *verdicts.explanation(judgement)]
    lines = _labelled([*parts, *verdicts.grounds(judgement)])
    body = textwrap.indent(f"{lines}\n{table_text(judgement.evidence())}".strip(), "   ")
    return f"{textwrap.fill(f'{judgement.claim.id}. {judgement.claim.statement}', 100)}\n{body}"


def _labelled(parts: Iterable[tuple[str, str]]) -> str:
    return "\n".join(
        textwrap.fill(f"{label}: {text}", 97, subsequent_indent="   ") for label, text in parts
    )
