"""The reviewer's questions."""

from h2ma.analysis import fairness
from h2ma.experiments.results import Results
from h2ma.figures.comparisons import before_and_after_chart
from h2ma.sharing.blocks import Block, Heading, Table, Text
from h2ma.sharing.sections.captions import finding


def questions(results: Results) -> list[Block]:
    blocks: list[Block] = []
    for question in fairness.QUESTIONS:
        table = fairness.before_and_after(question, results.traces, results.totals)
        blocks += [Heading(f"{question.group}: {question.title}"), Text(question.change)]
        if len(table):
            blocks += [
                finding(fairness.what_changes(table), results),
                before_and_after_chart(question, table),
                Table(question.name, "", fairness.ranking_table(table), "By median final gap."),
            ]
    return blocks
