"""Read the sentences of a chapter: where they end, and which symbols they use and introduce."""

import re

_FULL_STOP = re.compile(
    r"(?:(?<=[.?])|(?<=[.?]\*\*))(?<!Fig\.)(?<!et al\.)\s+(?![a-z\s]|\$\$)"
    r"(?=[^$]*(?:\$[^$]*\$[^$]*)*$)"  # not within a formula
)
_ABOUT_CODE = re.compile(r"SymPy|appendix-sympy|(?<![}\w])`(?!hetlib`)\w[^`]*`")
_WORDS_IN_MATH = re.compile(r"\\(?:text|mathrm|operatorname|mathbb|begin|end)\{[^}]*\}")
_LETTER = re.compile(
    r"[A-Za-z]|\\(?:[dD]elta|(?:var)?epsilon|zeta|eta|[tT]heta|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i"
    r"|rho|[sS]igma|tau|[pP]hi|chi|[pP]si|[oO]mega|ell)"
)
_EVERYWHERE = set("dejkmnqtX")  # the model's letters, like alpha, beta and gamma, and calculus's
# A letter with its marks and arguments, alone in its formula or on the left of a relation.
_NAME = (
    r"\$((?:\\(?:bar|hat) )?\\?[A-Za-z]+)(?:[_^](?:\{[^}]*\}|\\?\w+|\W))*(?:\([^)$]*\))?"
    r"(?:\$| (?:=|>|\\ge) [^$]*\$)"
)
_DEFINITION = re.compile(
    rf"(?:\bLet|\blet(?= \$[^$]+\$ be)|\bWrite|\bCall it|write as|\*\*) {_NAME}"
)
_DESCRIPTIONS = [
    re.compile(rf"\b(?:[Pp]ut|Here|where|[Ww]ith|and(?= \$\w = )) {_NAME}"),
    re.compile(rf"{_NAME},? (?:is|be|for) (?:the|an?|its)\b"),
    re.compile(rf"(?i:\b(?:the|an?|its|her|some)) (?:[^\s$.,]+ ){{1,3}}{_NAME}"),
]


def sentences(paragraph: str) -> list[str]:
    """Split a paragraph at its full stops and question marks. A list or a table stays whole."""
    is_prose = not re.match(r"\||- |\d+\. ", paragraph)
    return _FULL_STOP.split(paragraph) if is_prose else [paragraph]


def without_code(paragraph: str) -> str:
    """Drop the sentences that speak of a cell's code."""
    return " ".join(each for each in sentences(paragraph) if not _ABOUT_CODE.search(each))


def letters(text: str) -> set[str]:
    """Return the letters in a text's mathematics."""
    math = " ".join(re.findall(r"\$+([^$]+)\$+", text))
    tokens = re.findall(r"\\[A-Za-z]+|[A-Za-z]", _WORDS_IN_MATH.sub("", math))
    return {token for token in tokens if _LETTER.fullmatch(token)}


def symbols(text: str) -> set[str]:
    """Return those that need an introduction."""
    return letters(text) - _EVERYWHERE


def defined(text: str) -> set[str]:
    """Return the letters that a text defines outright, as in "let $x$ be"."""
    return symbols(" ".join(f"${name}$" for name in _DEFINITION.findall(text)))


def introduced(text: str) -> set[str]:
    """Return those too that it names in passing, as in "the rate $x$"."""
    names = (name for pattern in _DESCRIPTIONS for name in pattern.findall(text))
    return defined(text) | symbols(" ".join(f"${name}$" for name in names))


def unannounced(text: str) -> set[str]:
    """Return the letters that a text uses before it introduces them, if it ever does."""
    seen: set[str] = set()
    found: set[str] = set()
    for sentence in sentences(text):
        found |= symbols(sentence) - seen - introduced(sentence)
        seen |= symbols(sentence)
    return found
