"""Any text as ASCII that pdflatex prints with its standard fonts, and how wide it comes out."""

import re
import string
import unicodedata

# Upper bounds in 8-point Computer Modern. Any other character counts as the widest.
_POINTS = {
    **dict.fromkeys(string.ascii_lowercase, 4.75),
    **dict.fromkeys(string.ascii_uppercase + "+=−w", 6.7),
    **dict.fromkeys(string.digits + "/–", 4.25),
    **dict.fromkeys("cez", 3.8),
    **dict.fromkeys("()rst", 3.4),
    **dict.fromkeys(" -'fijl", 2.85),
    **dict.fromkeys(".,:;", 3.3),  # a space after one of these is wider
    **dict.fromkeys("mMW", 8.8),
}
_WIDEST, _CODE_POINT = 8.8, 55
_GREEK = (
    r"\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o "
    r"\pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega A B \Gamma \Delta E Z H \Theta "
    r"I K \Lambda M N \Xi O \Pi P \Sigma T \Upsilon \Phi X \Psi \Omega"
)
_GREEK_LETTERS = [
    chr(code) for code in (*range(0x3B1, 0x3CA), *range(0x391, 0x3AA)) if code != 0x3A2
]
_SIGNS = r"\$ < > | - \times \div \pm \leq \geq \neq \approx \cdot \dagger \infty \to ^\circ"
_MATH = dict(zip(_GREEK_LETTERS, _GREEK.split(), strict=True))
_MATH |= dict(zip("$<>|−×÷±≤≥≠≈·†∞→°", _SIGNS.split(), strict=True))
_LETTERS = dict(
    zip("ßøØłŁæÆœŒ\u0131", ["ss", "o", "O", "l", "L", "ae", "AE", "oe", "OE", "i"], strict=True)
)
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},  # else they join what precedes them
    **{character: f"${name}$" for character, name in _MATH.items()},
    **{character: f"\\{name}{{}}" for character, name in _LETTERS.items()},
    **dict(zip("“”\u2018\u2019–—\u2044", ["``", "''", "`", "'", "--", "---", "/"], strict=True)),
    "\\": r"$\backslash$",
    "\u200b": r"\allowbreak{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvdc", strict=True))
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def escaped(text: str) -> str:
    """On one line. A character that the fonts lack shows its code, as in (U+4E2D)."""
    plain = unicodedata.normalize("NFC", " ".join(text.split()))
    plain = re.sub(r"\S{30}(?=\S)", "\\g<0>\u200b", plain)  # so that a long word can break
    parts = re.split(r"(?<=-)(?=-)|(?<=')(?=')", plain)  # which would merge into other characters
    return "{}".join("".join(map(_character, part)) for part in parts)


def width(text: str) -> float:
    """An upper bound in points, at the size of a footnote."""
    return sum(_POINTS.get(character) or _rare_width(character) for character in text)


def _rare_width(character: str) -> float:
    parts = unicodedata.normalize("NFKC", character)
    return _WIDEST * len(parts) + _CODE_POINT * _character(character).count("(U+")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base in string.ascii_letters and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if base in _GREEK_LETTERS and marks == ["\u0301"]:
        return f"$\\acute{{{_MATH[base]}}}$"
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        kind, text = unicodedata.decomposition(character).split()[0], escaped(plain)
        return f"{_SCRIPTS[kind]}{{{text}}}" if kind in _SCRIPTS else text
    return f"(U+{ord(character):04X})\\allowbreak{{}}"
