"""Split paths into parts, and give a role to each part that varies.

Files are runs of one series only if they differ in nothing but a run's number or time. Words
suggest roles here, and never remove a part.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.importing.choices import Choices, LeftOut, Remedy, Unclear, reversible
from h2ma.importing.names import ALGORITHM, STAGE, natural_order, role_of
from h2ma.importing.table import RawTable, Source

_EXTENSIONS = re.compile(
    r"(?i)(\.([ct]sv|txt|dat|mat|out|np[yz]|jsonl?|parquet|xlsx|set|runtime|zip|tar|t?gz|xz|bz2))+$"
)
_TIME = (
    r"(20\d\d[-_.]?[01]\d[-_.]?[0-3]\d([T_ .-]?[0-2]\d([-_.:]?[0-5]\d){1,2}([._-]?\d{3,6})?Z?)?"
    r"|[0-2]\d([-:][0-5]\d){2}|1\d{9}(\d{3}|\.\d+)?)"
)
_PROBLEM = (
    r"((shifted[ _-]?)?(zdt|dtlz|wfg|(?<![a-z])uf)[ _-]?\d+([_-]shifted)?|quadratics)"
    r"(_m\d+|_\d+d_\d+o)?"
)
# What the word before a number suggests. Many things are numbered like a "set", runs among them.
_HINTS = {
    "run": "runs?|seed|rep(l|eat|licate)?|trial|fun",
    "set": "[frs]|arr|sheet|tabelle|feuil|hoja|fronts?|pareto|pf|pop|population|archive|final"
    r"|results?|out|output|data|set|\(\)",
    "stage": "gen|generation|iter|iteration|step|epoch|eval(uation)?s?|n?fes?",
    "dimension": "dim|d|(?-i:n)",
    "setting": "variant|version|v|config|setting|case|alg|algo|algorithm|method|size|eta|sigma"
    "|alpha|mu|lambda",
}
# A signed or decimal number, a version or a hash, none of which counts anything. But the 3 of
# spea2.3, seed1.3 and pop100.3 is a part of its own.
_VALUE = (
    r"(?<![^_= ])-\d+(\.\d+)?|[a-z=]*\d(\.\d+)?e-\d+|(v|(?<=-))\d+\.\d+\.\d+"
    rf"|(?!([a-z]*({ALGORITHM.pattern}|{_HINTS['run']})[a-z]*|dim|[dn])[1-9])"
    r"([a-z]+\d|[a-z]*=\d+|\d{1,4})\.\d+"
    r"|(?=[\da-f]*\d[a-f])[\da-f]{6,}"
)
_WORDS = rf"(?<![a-z])({'|'.join(_HINTS.values())}|[a-z]+=)|run"
_WORDED = rf"({_WORDS})(?![ _=-]?(?<![a-z])\d+\.\d|(?<==)-)[ _.=-]?(?!{_TIME}(?!\d))\d+"
_ALONE = rf"(?<![^\W_])({_VALUE}|\d+d?)(?![^\W_])"
_OWN = rf"({_PROBLEM}|seed[_=]?-?\d+|(?<!\d){_TIME}(?!\d)|{_ALONE}|{_WORDED}|\(\d+\))"
_TOKEN = re.compile(rf"(?i){_OWN}|[^_. -]((?!-?{_OWN})[^_. ])*")
_NUMBERED = re.compile(r"(.*?)[ _.=-]{0,2}(\d{1,20})(d|\))?")
_NOT_WHOLE = re.compile(r"^-\d+$|\d\.\d+$")
_FILE = 10**6  # the level of a file's own name, below any folder
_SAME_BUDGET = 1.01  # a generation may end a little past it
_MANY = 5  # so many numbers after a word such as NSGA are not part of its name

Token = re.Match[str]


@dataclass(eq=False)
class Part:
    """One place in the paths, and what each file that has it holds there."""

    level: int
    kind: str  # "problem", "time", "number", "word" or "format"
    word: str  # before a number
    tokens: dict[Source, Token] = field(default_factory=dict)
    varies: bool = False
    role: str = ""  # one of `choices.PART_ROLES`, or empty for a constant that states nothing
    is_chosen: bool = False
    merges: bool = False  # whatever word stands before its number

    def at(self, source: Source) -> str:
        return self.tokens[source][0] if source in self.tokens else ""

    @property
    def values(self) -> list[str]:
        return sorted({token[0] for token in self.tokens.values()}, key=natural_order)

    @property
    def numbers(self) -> list[int]:
        return sorted(set(map(_number, self.values)))


@dataclass(frozen=True)
class Place:
    """What one file's path says. Files of one series have equal `series`."""

    parts: Sequence[Part] = ()  # those of all the files that have a role, as `--parts` counts them
    label: str = ""
    series: tuple[object, ...] = ()
    problem: str = ""
    dimension: str = ""
    evaluations: int | None = None
    doubt: Unclear | None = None
    superseded: LeftOut | None = None  # by a later stage of its run


def places(sources: Sequence[Source], choices: Choices) -> dict[Source, Place]:
    parts = _parts(sources)
    doubts = _suggest_roles(parts, sources, choices)
    shown = [part for part in parts if part.role]
    for number, role in choices.parts:
        if number > len(shown):
            raise InputError(f"the paths have {counted(len(shown), 'part')}, so no part {number}.")
        shown[number - 1].role, shown[number - 1].is_chosen = role, True
    for part in (part for part in shown if part.is_chosen):
        rivals = (p for p in shown if p.role == "run" and p.tokens.keys().isdisjoint(part.tokens))
        part.merges |= not any(rivals)
    doubt = next((_unclear(p, shown.index(p) + 1) for p in doubts if not p.is_chosen), None)

    def said(source: Source, *roles: str) -> list[str]:
        return [p.at(source) for p in shown if p.role in roles and source in p.tokens] or [""]

    stages = sorted(sources, key=lambda source: natural_order("/".join(said(source, "stage"))))
    runs = {s: (*(p.at(s) for p in shown if p.role != "stage"), *said(s, "run")) for s in sources}
    last = {runs[source]: said(source, "stage") for source in stages}
    staged = ",".join(f"{i}=algorithm" for i, p in enumerate(shown, 1) if p.role == "stage")
    earlier = reversible("it looks like an earlier stage of a run", f"parts {staged}")
    counts = [p for p in parts if role_of(p.word) == "evaluations" and p.role != "ignore"]
    return {
        source: Place(
            shown,
            _label(source, parts),
            _series(source, parts),
            said(source, "problem")[-1],
            said(source, "dimension")[-1],
            next((_number(p.at(source)) for p in counts if source in p.tokens), None),
            doubt,
            None if said(source, "stage") == last[runs[source]] else LeftOut(earlier),
        )
        for source in sources
    }


def _series(source: Source, parts: list[Part]) -> tuple[object, ...]:
    """The path, to the letter, without the run, the stage, the problem and what is left out.

    `last1` and `best2` differ in more than their numbers, so a run's word counts too.
    """
    own = [part for part in parts if source in part.tokens]
    names = {part.level: part.tokens[source].string for part in own}
    for part in sorted(own, key=lambda part: -part.tokens[source].start()):
        if part.role in ("run", "stage", "problem", "ignore"):
            name, (start, end) = names[part.level], part.tokens[source].span()
            names[part.level] = name[:start].rstrip("_. -") + name[end:]
    words = ((p.level, p.word) for p in own if p.role == "run" and p.word and not p.merges)
    return *(item for item in names.items() if item[1]), *words


def _number(token: str) -> int:
    return int(re.findall(r"\d+", token)[-1])


def _parts(sources: Sequence[Source]) -> list[Part]:
    """In the order of the path. Tokens of one level, kind and word share a part."""
    names = [(source, *name) for source in sources for name in _names(source)]
    slots = Counter((lv, i) for _, lv, own in names for i, t in enumerate(own) if _is_problem(t))
    stating = {source for source, _, own in names if any(map(_is_problem, own))}
    spellings = defaultdict(set)
    for _, level, own in names:
        for token in own:
            spellings[level, _word(token)].add(token[0])
    # The 1 of CR_1 counts nothing beside CR_0.5 or CR_-1.
    of_values = {(lv, _lead(t)) for _, lv, own in names for t in own if _NOT_WHOLE.search(t[0])}
    parts: dict[tuple[int, str, str, int], Part] = {}
    for source, level, own in names:
        seen = Counter[tuple[str, str]]()
        for i, token in enumerate(own):
            kind, word = _kind(token, len(spellings[level, _word(token)]))
            if kind == "number" and _hint(word) != "run" and (level, _lead(token)) in of_values:
                kind, word = "word", ""
            # Schaffer is a problem where other files have ZDT1.
            if kind == "word" and source not in stating and slots[level, i] > (level == _FILE):
                kind = "problem"
            seen[kind, word] += 1
            joint = token.string[: token.start()][-1:] if kind == "word" else word
            key = level, kind, joint, seen[kind, word]
            parts.setdefault(key, Part(level, kind, word)).tokens[source] = token
    found = sorted(parts.values(), key=lambda part: part.level)
    spelled = {tuple(part.at(source) for part in found) for source in sources}
    if len(spelled) < len({source.path for source in sources}):
        suffixes = {source: re.match(".*", source.path.name.split(".")[-1]) for source in sources}
        found.append(Part(_FILE + 1, "format", "", {s: t for s, t in suffixes.items() if t}))
    for part in found:
        part.varies = len({part.at(source) for source in sources}) > 1
    return found


def _names(source: Source) -> Iterator[tuple[int, list[Token]]]:
    """The tokens of each folder's name and of the file's, after its level."""
    *folders, file = source.path.parts
    for level, name in [*enumerate(folders), (_FILE, file)]:
        yield level, list(_TOKEN.finditer(_EXTENSIONS.sub("", name)))


def _lead(token: Token) -> str:
    """Its name up to the number that it ends with."""
    return token.string[: token.start()] + re.sub(r"-?[\d.]+$", "", token[0])


def _is_problem(token: Token) -> bool:
    return bool(re.fullmatch(f"(?i){_PROBLEM}", token[0]))


def _word(token: Token) -> str | None:
    """What stands before its number, which may be nothing. None if it ends with no number."""
    numbered = _NUMBERED.fullmatch(token[0])
    is_word = re.fullmatch(f"(?i){_VALUE}|[\\d.]*\\.\\d+|[23]d|.*\\D\\d+d", token[0])
    return None if is_word or not numbered else numbered[1] + (numbered[3] or "")


def _kind(token: Token, spellings: int) -> tuple[str, str]:
    """The 2 of SPEA2 belongs to its name. So does a number that never varies after its word."""
    if _is_problem(token):
        return "problem", ""
    if re.fullmatch(f"(?i){_TIME}", token[0]):
        return "time", ""
    if (word := _word(token)) is None:
        return "word", ""
    varies = spellings >= (_MANY if ALGORITHM.search(word) else 2)
    return ("number", word) if not word or _hint(word) or varies else ("word", "")


def _hint(word: str) -> str:
    return next((hint for hint, words in _HINTS.items() if re.fullmatch(f"(?i){words}", word)), "")


def _suggest_roles(parts: list[Part], sources: Sequence[Source], choices: Choices) -> list[Part]:
    """Returns the parts whose role is in doubt."""
    numbers = [part for part in parts if part.kind == "number"]
    for part in parts:
        part.role = "problem" if part.kind == "problem" else "algorithm" if part.varies else ""
    sizes = [p for p in numbers if _hint(p.word) == "dimension" and p.numbers[0] > 1]
    for part in [p for p in sizes if p.word != "n"] or sizes:  # beside d, n is a population
        part.role = "dimension"
    stages = [part for part in numbers if _hint(part.word) == "stage"]
    if choices.files == "generations" and not any(part.varies for part in stages):
        stages += [part for part in numbers if part.role == "algorithm"][-1:]
    for part in stages:
        part.role = "stage"
    runs = _run_parts([p for p in parts if p.role in ("algorithm", "") and _evidence(p)])
    for part in runs:
        part.role = "run" if part.varies else ""
    for part in numbers:
        if part not in runs and _follows_problem(part) and (runs or _is_lone_folder(part)):
            part.role = "dimension"
    doubts = [p for p in stages if STAGE.fullmatch(p.word.lower()) and _splits(p, parts, sources)]
    of_a_series = [part for part in parts if part not in runs]
    for part in stages if choices.files == "auto" else ():
        # No run has two of its values. They are budgets, or the counts at which the runs stopped.
        is_final = _splits(part, of_a_series, sources) and not _splits(part, parts, sources)
        least, most = part.numbers[0], part.numbers[-1]
        if is_final and most > _SAME_BUDGET * least:
            part.role = "algorithm"
            doubts += [part] if most < 2 * least or 2 * len(part.values) > len(part.tokens) else []
    if not any(part.varies for part in runs):
        unsure = [
            p for p in numbers if p.role == "algorithm" and (_counts(p) or not (p.word or runs))
        ]
        doubts += [p for p in unsure if _hint(p.word) != "setting" and _splits(p, parts, sources)]
    return doubts if _apply_switch(parts, sources, choices) == "auto" else []


def _apply_switch(parts: list[Part], sources: Sequence[Source], choices: Choices) -> str:
    """`--files` sets many roles at once. So does one name for files that were picked singly."""
    is_named = choices.name and choices.files == "auto" and not any(s.inside for s in sources)
    is_labelled = any(part.role == "algorithm" for part in parts)
    for part in parts:
        merges = choices.files == "runs" or (is_named and part.role != "stage")
        if merges and part.varies and part.role in ("algorithm", "stage", "run"):
            part.role, part.merges = "run", True
        elif choices.files == "algorithms" and part.role == "run" and not is_labelled:
            part.role = "algorithm"
    return choices.files


def _evidence(part: Part) -> int:
    """That it numbers runs: 3 for a word that says so, 2 for a time, 1 for counting, or 0."""
    if part.kind != "number":
        return 2 if part.kind == "time" and part.varies else 0
    if (hint := _hint(part.word)) == "run":
        return 3
    return int(part.varies and (not part.word or hint == "set") and _counts(part))


def _counts(part: Part) -> bool:
    """As in 1, 2, 4 or 11, 12, 13, and unlike 20, 200 or the 2, 3 of NSGA-2 and NSGA-3."""
    numbers = part.numbers
    is_dense = numbers[-1] - numbers[0] < 2 * len(numbers)
    return is_dense and (numbers[0] <= 1 or len(numbers) > 2)


def _run_parts(candidates: list[Part]) -> list[Part]:
    """One for each file. A second one must say the same, as in `run3_seed42`."""
    runs: list[Part] = []
    ranked = sorted(candidates, key=lambda p: (p.varies and _evidence(p) > 1, _evidence(p)))
    for part in reversed(ranked):
        pairs = {(r.at(s), part.at(s)) for r in runs for s in part.tokens if s in r.tokens}
        are_paired = len(pairs) == len(dict(pairs)) == len({own for _, own in pairs})
        are_dated = part.kind == "time" and len({own for _, own in pairs}) == len(part.tokens)
        if not pairs or (_evidence(part) > 1 and (are_paired or are_dated)):
            runs.append(part)
    return runs


def _follows_problem(part: Part) -> bool:
    """The 30 of ZDT1_30. The 3 of DTLZ2_3 counts objectives."""
    before = (token.string[: token.start()] for token in part.tokens.values())
    follows = all(re.search(f"(?i){_PROBLEM}[ _-]$", text) for text in before)
    return not part.word and follows and 3 < part.numbers[0] <= part.numbers[-1] <= 1000


def _is_lone_folder(part: Part) -> bool:
    return part.level != _FILE and not part.varies


def _splits(part: Part, parts: list[Part], sources: Sequence[Source]) -> bool:
    """Whether any files differ in this part alone, and not in the algorithm that they state."""
    others = [other for other in parts if other is not part]
    rest = {s: (*_stated_algorithm(s.table), *(p.at(s) for p in others)) for s in sources}
    return len(set(rest.values())) < len({(rest[s], part.at(s)) for s in sources})


def _stated_algorithm(table: RawTable) -> list[str]:
    return [table.sample(i)[0] for i, n in enumerate(table.names) if role_of(n) == "algorithm"]


def _unclear(part: Part, number: int) -> Unclear:
    ways = {"run": "Read them as runs", "algorithm": "Read them as algorithms"}
    doubt = "may be runs, or different algorithms or settings"
    if part.role == "stage":
        ways = {"run": "Read them as runs", "stage": "Score only the last"}
        doubt = "may be runs, or stages of one run"
    elif _follows_problem(part):
        ways["dimension"] = "Read them as dimensions"
    remedies = [Remedy(text, Choices(parts=((number, role),))) for role, text in ways.items()]
    return Unclear(f"files that differ in {quoted(', '.join(part.values), 40)} {doubt}.", *remedies)


def _label(source: Source, parts: list[Part]) -> str:
    """Each name that has an algorithm's part, without the parts that have other roles. A file's
    name also loses the words that all have, unless they are needed, as in NSGA_II or eta_5."""
    own, names = [part for part in parts if source in part.tokens], dict[str, str]()
    for level in dict.fromkeys(part.level for part in own if part.role == "algorithm"):
        row = sorted((p for p in own if p.level == level), key=lambda p: p.tokens[source].start())
        text, end = "", -1
        for part, after in zip(row, [*row[1:], row[-1]], strict=True):
            token, leads = part.tokens[source], after.role == "algorithm" and after.kind == "number"
            is_needed = level != _FILE or (leads and not after.word) or ALGORITHM.search(token[0])
            if token[0].strip("(),") and (
                part.role == "algorithm" or (not part.role and is_needed)
            ):
                between = token.string[end : token.start()]
                text += (between if len(between) == 1 else " ") + token[0]
                end = token.end()
        names.setdefault(text.strip(" ,").casefold(), text.strip(" ,"))
    return " ".join(names.values())
