from h2ma.experiments.spec import Experiment
from h2ma.importing.choices import Choices
from h2ma.importing.files import read_tables
from h2ma.importing.points import read_points
from h2ma.importing.scored import score_files

# From (2, 11), run 1 has 1.75 x 10 + 1.25 x 0.5 and run 2 has 1.5 x 10.25.
CLEAN = "run,f1,f2\n1,0.25,1.0\n1,0.75,0.5\n2,0.5,0.75\n"
VOLUMES = [18.125, 15.375]
# Two runs that score more when pooled. B has 1.875 x 9 + 1.5 x 1.25 + 1.125 x 0.5.
A = [(0.25, 1.0), (0.625, 0.625), (0.75, 0.5)]
B = [(0.125, 2.0), (0.5, 0.75), (0.875, 0.25)]
OF_A, OF_B, POOLED = 18.171875, 19.3125, 19.609375
TWO_VARIABLES = Experiment().changed(dimension=2)


def lines(points, layout="{},{}"):
    """`layout` may use the objectives, and `i` for the row's number from 0."""
    return "".join(layout.format(*point, i=i) + "\n" for i, point in enumerate(points))


def scored(content, name="results.csv", align=False, experiment=TWO_VARIABLES, **choices):
    """`content` is one file's text or bytes, or a list of names with contents."""
    files = content if isinstance(content, list) else [(name, content)]
    files = [(n, c.encode() if isinstance(c, str) else c) for n, c in files]
    given = choices.pop("choices", None)
    choices["columns"] = tuple(choices.get("columns", {}).items())
    points = read_points(read_tables(files), experiment, given or Choices(**choices))
    return score_files(points, align=align)


def final(run):
    return run.record.column("trace", "hypervolume")[-1]


def volumes(content, **options):
    return [final(run) for run in scored(content, **options).runs]


def by_algorithm(content, **options):
    found = {}
    for run in scored(content, **options).runs:
        found.setdefault(run.label.removesuffix(" (imported)"), []).append(final(run))
    return found
