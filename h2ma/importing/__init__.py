"""Other people's results, in three steps.

1. `files.read_tables` turns files into `Source`s, each with a `RawTable`, with one reader a format.
2. `points.read_points` turns them into runs. `strays`, `paths`, `rows`, `columns` and `runs` each
   propose a part of the `Reading`, and the user's `Choices` overrule them.
3. `scored.score_files` scores those runs as our own are scored.

What a file states is used. Where two readings would score differently, `Unclear` offers both.
"""
