"""The verdicts and the glossary as HTML, for the dashboard and the report alike."""

from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path

from h2ma.content import summary, verdicts
from h2ma.content.blocks import Robustness, Scoreboard, Table
from h2ma.content.glossary import TERMS
from h2ma.paper.choices import Choice
from h2ma.paper.verdicts import DEPENDS, Judgement, by_outcome

STYLE = Path(__file__).with_name("verdicts.css").read_text()
# The attributes of a link to the chart behind one finding. No choice means our own.
Link = Callable[[Judgement, str, Choice | None], str]
_LONGEST_UNBROKEN_CELL = 24


def glossary() -> str:
    return _definitions(TERMS.items(), "glossary")


def table(block: Table) -> str:
    """Plain HTML, since `st.dataframe` adds 1.7 MB of scripts to a first visit."""
    if not len(block.rows):
        return ""
    numeric = block.numeric

    def cell(tag: str, number: int, column: int, content: str) -> str:
        kind = "prose" if len(content) > _LONGEST_UNBROKEN_CELL else "word"
        shown = f"<b>{escape(content)}</b>" if (number, column) in block.bold else escape(content)
        return f'<{tag} class="{"number" if numeric[column] else kind}">{shown}</{tag}>'

    def row(tag: str, number: int, contents: Iterable[str]) -> str:
        return f"<tr>{''.join(cell(tag, number, *one) for one in enumerate(contents))}</tr>"

    rows = [row("td", *one) for one in enumerate(block.text.to_numpy())]
    end = len(rows) - block.footer
    footer = f"<tfoot>{''.join(rows[end:])}</tfoot>" if block.footer else ""
    return (
        f'<div class="data-table" role="group" aria-label="{escape(block.title)}" tabindex="0">'
        f"<table><thead>{row('th', -1, map(str, block.rows.columns))}</thead>"
        f"<tbody>{''.join(rows[:end])}</tbody>{footer}</table></div>"
    )


def scoreboard(block: Scoreboard, link: Link, map_link: str = "") -> str:
    """A line for each claim, grouped by verdict. `map_link` has the attributes of a link."""
    groups = {
        (summary.count_with(outcome, len(group)), outcome): group
        for outcome, group in by_outcome(block.judgements).items()
    }
    for judgement in block.judgements:
        if judgement.limitation or not judgement.findings:
            groups.setdefault((judgement.badge, "partial"), []).append(judgement)
    rows = "".join(
        f"<dt>{badge(text, tone)}{f'<small>{summary.CAUSE}</small>' if tone == DEPENDS else ''}"
        f"</dt><dd>{''.join(_claim(judgement, link) for judgement in group)}</dd>"
        for (text, tone), group in groups.items()
    )
    fragile = ""
    if block.fragile:
        points = "".join(f"<li>{escape(text)}</li>" for text in block.fragile)
        more = f"<a {map_link}>See the map</a>" if map_link else ""
        fragile = f'<div class="fragile"><b>{verdicts.FRAGILE}</b><ul>{points}</ul>{more}</div>'
    return f'<div class="scoreboard"><dl class="verdicts">{rows}</dl>{fragile}</div>'


def _claim(judgement: Judgement, link: Link) -> str:
    """A short line that opens to the claim's evidence, criterion and caveat."""
    claim = judgement.claim
    charts = [
        f"<a {attributes}>{escape(judgement.title_of(key))}</a>"
        for key in claim.problems
        if key in judgement.findings and (attributes := link(judgement, key, None))
    ]
    evidence = table(Table("evidence", f"The evidence for claim {claim.id}", judgement.evidence()))
    links = f'<p class="charts">Charts: {" · ".join(charts)}</p>' if charts else ""
    parts = [*verdicts.explanation(judgement), *verdicts.grounds(judgement)]
    return (
        f'<details class="claim"><summary>{escape(claim.title)}</summary>'
        f'<div id="claim-{claim.id}"><p><b>Claim {claim.id}. {escape(claim.statement)}</b></p>'
        f"{_definitions(parts, 'parts')}{evidence}{links}</div></details>"
    )


def robustness(block: Robustness, link: Link) -> str:
    head = "".join(f"<th>{j.claim.id}. {escape(j.claim.title)}</th>" for j in block.judgements)
    rows = [
        f"<tr>{_row_header(choice)}{''.join(_cell(j, choice, link) for j in block.judgements)}</tr>"
        for choice in (None, *block.choices)
    ]
    return (
        '<p class="aside">An outline marks a change in the conclusion on at least one problem. '
        '<span class="charts">Each verdict links to its chart.</span></p>'
        f'<div class="robustness"><table><thead><tr><th>What changes</th>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _row_header(choice: Choice | None) -> str:
    if choice is None:
        return f"<th>{verdicts.OUR_CHOICES}<small>Nothing is changed.</small></th>"
    return f"<th>{escape(choice.title)}<small>{escape(choice.meaning)}</small></th>"


def _cell(main: Judgement, choice: Choice | None, link: Link) -> str:
    judged = main.under.get(choice) if choice else main
    if not judged or not judged.findings:
        unaffected = choice and not main.claim.depends_on(choice)
        return f'<td class="aside">{verdicts.NOT_AFFECTED if unaffected else "not tested"}</td>'
    classes = _badge_classes("partial" if judged.limitation else judged.verdict)
    if choice and main.changed_by(choice):
        classes += " changed"
    note = verdicts.tries_note(judged) or judged.limitation
    return (
        f'<td><a class="{classes}" {link(judged, judged.weakest, choice)}>'
        f"{verdicts.SHORT[judged.verdict]}</a><small>{escape(note)}</small></td>"
    )


def _badge_classes(tone: str) -> str:
    return f"badge {tone.replace(' ', '-')}"


def badge(text: str, tone: str) -> str:
    return f'<span class="{_badge_classes(tone)}">{escape(text)}</span>'


def _definitions(entries: Iterable[tuple[str, str]], kind: str) -> str:
    def entry(label: str, text: str) -> str:
        aside = ' class="what-if"' if label == verdicts.SET_UP else ""
        return f"<dt{aside}>{escape(label)}</dt><dd{aside}>{escape(text)}</dd>"

    return f'<dl class="{kind}">{"".join(entry(*pair) for pair in entries)}</dl>'
