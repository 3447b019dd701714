import re
from html import unescape

import pandas as pd


def tables(app):
    """The tables that `display` drew in an AppTest, as frames of text."""

    def cells(tag, row):
        return [
            unescape(re.sub("</?b>", "", cell))
            for cell in re.findall(f"<{tag}(?: [^>]*)?>(.*?)</{tag}>", row, re.S)
        ]

    bodies = [e.proto.body for e in app.get("html") if '<div class="data-table"' in e.proto.body]
    rows = [re.findall("<tr>(.*?)</tr>", body.split("</table>")[0], re.S) for body in bodies]
    return [
        pd.DataFrame([cells("td", r) for r in rs[1:]], columns=cells("th", rs[0])) for rs in rows
    ]
