"""What the name of a column, a problem or a folder says."""

import re
import unicodedata
from functools import lru_cache

from h2ma.testbed.registry import PROBLEMS

_ALIASES = {
    "algorithm": "algorithm algorithms algo alg algorithmname algname algoname algid algorithmid "
    "method optimizer optimiser solver sampler",
    "problem": "problem problemname prob function functionname benchmark",
    "dimension": "dimension dimensions dim dims ndim nvar nvars nvariables numvariables "
    "numberofvariables",
    "run": "run runs runid runno runnumber runindex runidx repeat repetition replicate replication "
    "repl rep set executionid seed randomseed rngseed trial trialid trialno trialnumber",
    "evaluations": "evaluations evaluation evals eval fe fes nfe nfev fevals neval nevals "
    "nevaluations numevaluations functionevaluation functionevaluations evaluationcount",
    "generation": "generation gen ngen generationnumber",
    "index": "index idx indexlevel0 unnamed0 rownames number id individual solution solutionid "
    "solutionindex point pointid",
    "f1": "rawy",  # IOHprofiler's first objective
}
_ROLES = {alias: role for role, aliases in _ALIASES.items() for alias in aliases.split()}
# Such as its rank, which never tells one set from another.
OF_A_POINT = re.compile(
    r"(pareto|nd)?rank|crowding(dist(ance)?)?|cv|constr(aint)?(violation|\d+)|(is)?(non)?dominated"
    r"|(is)?pareto(optimal)?"
)
INDICATOR = re.compile(r"hv|hypervolume(gap)?|i?gd(p|plus)?|epsilon|spread|spacing|indicatorvalue")
# Such as a time or an indicator, which may repeat by chance.
MEASURE = re.compile(
    rf"{INDICATOR.pattern}|pdistance|n?points|size|date|timestamp|duration"
    r"|(elapsed|cpu|wall|run)?(time|seconds)(s|ms|sec)?|elapsed"
)
ALGORITHM = re.compile(r"nsga|spea|moea|emoa|sms|pso|ibea|gde|paes|pesa|rvea|cma|h2ma|random", re.I)
STAGE = re.compile(r"iter(ation)?|step|epoch|batch|phase")  # a generation to some, a run to others
_ABSOLUTE_PATH = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:|~|\\)?[/\\](?:[^/\\'"]+[/\\])+""")

_DIMENSION = re.compile(
    r"\b(?:(?:n ?vars?|dim(?:ension)?|[dn]) ?(\d{1,6})|(\d{1,6}) ?(?:d|vars?))\b"
)
_DECORATION = re.compile(
    r"\b(?:\d+ ?(?:o|obj)|(?:m|o|n ?obj) ?\d+|f\d+|function|problems?|pymoo|pygmo|pagmo|jmetal"
    r"|platypus|deap|smoof|org|moeaframework|zdt(?= zdt)|dtlz(?= dtlz))\b"
)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", label_key(name))


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """One of the keys of `_ALIASES`, an objective such as f2, a variable such as x7, or None."""
    for plain in (_plain(name), _plain(re.sub(r"[(\[][^()\[\]]*[)\]]$", "", name))):  # a unit
        if match := re.fullmatch(r"(?:f|y|objs?|objectives?|values|fitness)(\d{1,4})", plain):
            return f"f{int(match[1])}"
        if match := re.fullmatch(r"(?:params)?(?:x|vars?|variables?)(\d{1,6})", plain):
            return f"x{int(match[1])}"
        if plain in _ROLES:
            return _ROLES[plain]
    return None


def is_named(name: str, *kinds: re.Pattern[str]) -> bool:
    return any(kind.fullmatch(_plain(name)) for kind in kinds)


def named_problem(label: str) -> tuple[str | None, int | None]:
    """One of our problems, and its dimension if the label has that too.

    >>> named_problem("zdt1_30d_2o"), named_problem("noisy ZDT1")
    (('zdt1', 30), (None, None))
    """
    words = re.sub(r"[\W_]+", " ", label_key(label))
    stated = _DIMENSION.search(words)
    dimension = int(stated[1] or stated[2]) if stated else None
    words = _DECORATION.sub("", _DIMENSION.sub("", words)).strip()
    numbered = re.fullmatch(r"(.*\d) +(\d{1,6})", words)
    for name, entry in PROBLEMS.items():
        spellings = _plain(name), _plain(entry.label)
        if _plain(words) in spellings:
            return name, dimension
        if numbered and _plain(numbered[1]) in spellings:
            # DTLZ2_3 counts objectives, and ZDT1_30 variables.
            number = int(numbered[2])
            return name, dimension or (number if number > 3 else None)
    return None, None


def tidy_label(text: str) -> str:
    """One printable line, on which a spreadsheet's 3.0 and NumPy's 3.0e+00 are run 3."""
    composed = unicodedata.normalize("NFC", text[:200])
    if re.fullmatch(r"\d\.\d+[eE][+-]\d\d", composed):
        composed = repr(float(composed))
    words = "".join(c if c.isprintable() else " " for c in composed).split()
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(words)) or "?"


def label_key(label: str) -> str:
    """The same for labels that differ only in case, Unicode form or the kind of dash."""
    return re.sub("[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", label).casefold())


def natural_order(name: str) -> list[str]:
    """Sorts FUN2 before FUN10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name).split("/")


def without_folders(text: str) -> str:
    """Absolute paths cut to their last part, since review is often blind.

    >>> without_folders("MOEA/D in /home/ada/runs/a.csv")
    'MOEA/D in a.csv'
    """
    return _ABSOLUTE_PATH.sub("", text)
