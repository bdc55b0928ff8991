"""What the words around a formula say about it."""

import re

_INLINE = re.compile(r"\$([^$]{1,400})\$")
_SENTENCE_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<!p\.d\.f)(?<!p\.m\.f)[.!?](?=\s+[A-Z\\]|\s*$)|\n[ \t]*\n"
)
_SYMBOL = r"\$\s*(\\?[A-Za-z]+(?:_\w)?)\s*(?:\([^$()]*\))?\s*\$"
_INTRODUCED = re.compile(
    rf"\b(?:[Ll]et|[Ss]uppose|[Nn]ow|[Hh]ere|[Dd]enote by|[Ww]rite)(?: now| that)? {_SYMBOL}"
    r"(?: now)? (?:be|is|denotes?|ha(?:s|ve)|follows?|for|the|stands?)\b"
)
_WHOLE = re.compile(
    rf"(?:(positive|non-?negative) )?integers? {_SYMBOL}|"
    rf"{_SYMBOL} (?:is|be) an? (?:(positive|non-?negative) )?integer"
)
_REAL = re.compile(rf"(?:all|any|every) real (?:numbers? )?{_SYMBOL}")

# The formula is an equation to be met, and need not hold for all values.
CONSTRAINT = re.compile(
    r"\b(solv\w+|solution|satisf\w+|such that|so that|subject to|constraints?|conditions?|roots?|"
    r"requir\w+|suppos\w+|assum\w+|if|when|whenever|setting|set|equat(?:e|ing)|impos\w+|must|"
    r"determin\w+|choos\w+|chosen|hypothesis|first-order|stationary|defined implicitly|median|quantile)\b",
    re.IGNORECASE,
)
# A step may lean on a fact that only the words give. "If $a > 0$" gives none.
PREMISE = re.compile(
    r"\b(using|since|because|under|by symmetry|in view of|at the|ignoring|neglecting|dropping|"
    r"equilibrium|steady|special case|(when|if|given that|assuming)(?!\s*\$[^$=]*\$))\b",
    re.IGNORECASE,
)
CHANGED = re.compile(
    r"\b(special case|binary|indicator|truncat\w+|approximat\w+|in parallel|in series|"
    r"sum to (one|unity|1))\b",
    re.IGNORECASE,
)
_ROLE = r"(rate|scale|shape|mean|variance|precision|standard deviation|dispersion)"
_VALUE = r"(?:\$\s*\\?([A-Za-z]+|[\d.]*\d)\s*\$|\b([\d.]*\d)\b(?!\s*/))"
DENSITY = re.compile(
    r"densit|\bp\.?d\.?f\b|\bp\.?m\.?f\b|mass function|probability function", re.IGNORECASE
)
NOT_NORMALISED = re.compile(
    r"un-?normali|sub-?densit|defective|unscaled|kernel|likelihood|improper|proportional|up to a|cumulative|"
    r"distribution function|survival|hazard|spectral|flat|non-?informative|uninformative|Jeffreys",
    re.IGNORECASE,
)
_VAGUE = re.compile(
    r"\b(even|odd|large|small|some|suitable|certain|prime|sufficiently|almost|near)\b",
    re.IGNORECASE,
)
_QUALIFIES = re.compile(
    r"[\s,;]*\(?(for|if|when|whenever|provided|as long as|unless|at|as|valid|assuming)\b"
)
_GOES_ON = re.compile(r"[\s,;]*[($a-z]")


def inline_formulas(text: str) -> list[str]:
    return _INLINE.findall(text)


def last_sentence(text: str) -> str:
    tail = text.rstrip()[-600:].rstrip(".")
    return _SENTENCE_END.split(tail)[-1]


def rest_of_sentence(after: str) -> str:
    """The words that finish the formula's own sentence: "where ..." or "for all ..."."""
    return _SENTENCE_END.split(after.lstrip()[:600])[0] if _GOES_ON.match(after) else ""


def vague_restriction(lead: str, rest: str) -> str:
    """Words that limit the formula in a way that no inequality captures."""
    if _QUALIFIES.match(rest) and (
        _VAGUE.search(rest) or not re.search(r"\$|\b(all|any|every)\b", rest)
    ):
        return " ".join(rest.split())[:60]
    vague = re.search(
        rf"\b(?:for|when|if)\b[^,.]{{0,40}}{_VAGUE.pattern}[^,.]{{0,20}}", lead, re.IGNORECASE
    )
    return " ".join(vague[0].split()) if vague else ""


def introduced_symbols(text: str) -> list[tuple[int, str]]:
    """Where a symbol gets a new meaning in words, as in "let $f$ be"."""
    return [(match.start(), match[1]) for match in _INTRODUCED.finditer(text)]


def roles(text: str) -> tuple[tuple[str, str], ...]:
    """What the first sentence calls a distribution's parameters: ("beta", "rate")."""
    sentence = _SENTENCE_END.split(text[:400])[0]
    named = re.findall(rf"{_ROLE}(?: parameter)? {_VALUE}", sentence)
    described = re.findall(rf"{_VALUE} (?:is|being) (?:the|a|its) {_ROLE}", sentence)
    counted = re.findall(r"(?:number of|counts? the|counting) (trials|failures)", sentence)[:1]
    return (
        *((a or b, role) for role, a, b in named),
        *((a or b, role) for a, b, role in described),
        *(("", f"counting {what}") for what in counted),
    )


def positioned_formulas(text: str) -> list[tuple[int, str]]:
    return [(match.start(), match[1]) for match in _INLINE.finditer(text)]


def described_as_formulas(text: str) -> list[str]:
    """Phrases such as "a positive integer $n$" and "for all real $t$", in symbols."""
    found = [rf"{name} \in \mathbb{{R}}" for name in _REAL.findall(text)]
    for first, name, other_name, second in _WHOLE.findall(text):
        name, adjective = name or other_name, first or second
        found.append(rf"{name} \in \mathbb{{Z}}")
        found += (
            [f"{name} > 0" if adjective == "positive" else rf"{name} \ge 0"] if adjective else []
        )
    return found
