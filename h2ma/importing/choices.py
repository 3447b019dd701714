"""What the user says about files where they do not say it themselves."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from h2ma._util.errors import InputError

OPTIONAL_ROLES = ("algorithm", "problem", "dimension", "run", "evaluations", "generation", "index")
PART_ROLES = ("algorithm", "problem", "dimension", "run", "stage", "ignore")
MOST_EVALUATIONS = 10**12


class Switch(NamedTuple):
    """A flag in the terminal and a menu on the page. It is "auto" until the user sets it."""

    options: tuple[str, ...]
    help: str


SWITCHES = {
    "rows": Switch(("evaluations", "snapshots", "final"), "whether earlier rows still count later"),
    "header": Switch(("yes", "no"), "whether a first row of numbers, such as 0,1, is a header"),
    "separators": Switch(("runs", "ignore"), "whether empty lines and comments start new runs"),
    "pairs": Switch(("xf", "fx", "points"), "what two lists that are printed together are"),
    "decimal": Switch(("point", "comma"), "the decimal mark"),
    "files": Switch(("runs", "algorithms", "generations"), "what differently named files are"),
    "true_front": Switch(("skip", "score"), "whether to score what looks like a reference front"),
}


@dataclass(frozen=True)
class Choices:
    """The flags of `h2ma score`, and the controls of an upload."""

    columns: tuple[tuple[str, str | None], ...] = ()  # roles, with a column or with None
    ignore: tuple[str, ...] = ()
    parts: tuple[tuple[int, str], ...] = ()  # the numbers of parts of the paths, with their roles
    rows: str = "auto"
    decimal: str = "auto"
    header: str = "auto"
    separators: str = "auto"
    pairs: str = "auto"
    files: str = "auto"
    true_front: str = "auto"
    name: str = ""
    evaluations: int | None = None
    # These hold where the files state none. None stands for whichever is being scored, and
    # "" for no problem.
    problem: str | None = None
    dimension: int | None = None

    @property
    def switched(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in SWITCHES if getattr(self, name) != "auto"}

    def merged(self, other: "Choices") -> "Choices":
        columns = tuple((dict(self.columns) | dict(other.columns)).items())
        ignore = tuple(dict.fromkeys(self.ignore + other.ignore))
        parts = tuple((dict(self.parts) | dict(other.parts)).items())
        given = {name: own for name, own in vars(other).items() if own != getattr(Choices, name)}
        return replace(replace(self, **given), columns=columns, ignore=ignore, parts=parts)


class Remedy(NamedTuple):
    """A way on, which is a flag in the terminal and a button on the page."""

    action: str
    choices: Choices


class Unclear(InputError):
    """The files can be read in several ways, and the user must choose."""

    def __init__(self, message: str, *remedies: Remedy) -> None:
        super().__init__(message)
        self.remedies = remedies


def reversible(decision: str, flag: str) -> str:
    """A warning about what was assumed, with the flag that gives the other reading."""
    return f"{decision}. If that is wrong, say so (--{flag})."


def either_way(doubt: str, switch: str, **actions: str) -> Unclear:
    """`actions` say what each option of the switch would do."""
    ways = [Remedy(text, Choices(**{switch: option})) for option, text in actions.items()]  # type: ignore[arg-type]
    return Unclear(doubt, *ways)


class LeftOut(InputError):
    """A file is not scored, which stops nothing while others are."""


class NoProblem(LeftOut):
    """Several problems are being scored, and a file does not say which it is for."""


class OtherSetting(LeftOut):
    """No row is for this problem or, if `dimensions` has any, for this dimension."""

    def __init__(self, message: str, *dimensions: int) -> None:
        super().__init__(message)
        self.dimensions = dimensions
