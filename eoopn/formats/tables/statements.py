"""What free text says of a table's units: "All rates in FIT", "MTBF in years, MTTR in hours", "×10⁻⁶"."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from eoopn.errors import ModelError
from eoopn.expressions.units import SECONDS, Unit, lower, plain
from eoopn.formats.tables.headers import QUANTITIES, ROLES
from eoopn.formats.tables.measures import ONE, Measure, joined, unit_of

TIME = rf"(?:{'|'.join(sorted(SECONDS, key=len, reverse=True))})\b"
POWER = r"(?:1e[-+]?\d+|1(?:[, ']?000)+|0\.0*1|(?:thousand|million|billion)s?)(?!\w|\.\d)"
_FACTOR = rf"(?:x ?)?(?<![\d.])(?:{POWER}|%|percent\b|ppm\b)"
_OTHER_UNITS = (
    r"km|mhrs?|mh|miles?|cycles?|demands?|operations?|starts?|landings?|flights?|missions?|shifts?"
    r"|trips?|quarters?|decades?|century|(?:\w+ ){1,2}hours?"
)
_FOREIGN_UNITS = r"jahre?n?|tagen?|stunden?|minuten|ans|années?|jours?|heures?|años?|días?|horas?|anni|giorni"
UNIT_PHRASE = re.compile(
    rf"""(?P<doubtful>\b10e[-+]?\d+)
    | (?:{_FACTOR}\ ?|\b1)?[(\[]?(?:failures\ )?(?:\bper\ |1?/\ ?)(?:(?:{POWER}|\d+)\ ?)?{TIME}
    | \bfailures\ in\ (?:{POWER}|\d+)\ ?{TIME}
    | (?:{_FACTOR}\ ?)?\b{TIME}\^?-1\b
    | \b(?:fits?|fpmh)\b
    | (?:\bin\ |[(\[]|^|\bx\ ?|(?<=units\ of\ )){POWER}\ ?(?:of\ )?{TIME}
    | (?:\bin\ |(?<=[(\[])|(?<=[:=,]\ )|(?<=[:=])|(?<=unit\ )){TIME}(?!\ \d) | ^{TIME}$
    | (?<!\d\ )(?<![\w-])(?:hours|hrs|days|weeks|months|years|yrs|minutes|seconds)\b
    | (?:\bper\ |\bin\ |\bby\ |/\ ?){POWER} | (?!1[,\ ']?000)(?<!\d\ ){_FACTOR} | \bx\ ?{POWER}
    | (?P<unknown>(?:\bper\ |/)(?:{_OTHER_UNITS}|(?!10e)\d+\ ?[a-z]+(?<=[a-z]))\b | \bper\ \d+\b
        | (?:\bin\ |[(\[])(?:km|mhrs?|miles|cycles|quarters|decades|\d+\ ?{TIME})\b
        | \b(?:{_FOREIGN_UNITS})\b | \bp\.a\. | /a\b(?<!n/a) | (?<!\d\ )(?<!\w)x\ ?\d[\d.]*(?!\w)
        | (?<![\d.])\d[\d.]*\ ?% | '000\b | \bafr\b | \b000s\b | (?<!\w)e-0?\d\b
        | \b(?:annual\w*|yearly|monthly|weekly|daily)(?=\ (?:\w+\ )?(?:rate|probab|freq)))""",
    re.VERBOSE,
)
_HINT = re.compile(
    rf"(?<!\d )(?<![\w-])(?!second\b|min\b|\w\b){TIME}(?! ?\d|-)|\de-\d+|‰|\(000\)"
    r"|(?<=mt[bt][fr] )10{3,}\b|\b(?:hundreds?|kilo\w+|failures in time)\b"
)
"""Traces of a unit, in a text that speaks of the numbers."""
_ANY_UNIT = re.compile(
    r"\b(?i:rates?|times?|values?|mt[bt][fr]s?) (?:(?:are|is|given) )*"
    r"(fits?\b|(?:in|per) (?!use|service|operation|general|total|italics|bold)[^\sA-Z\d]+?)(?:[.,;)]|$)"
)
"""The place of a unit, whatever word stands there."""
_HARMLESS = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(?<=\w)\(s\)|\d+ ?% (?:confidence|c\.?l\b)|\d ?[x×] ?\d+ ?%|https?://\S+"
    r"|(?<=\w[-/])10-\d+|\bFIT-\d+|\b(?:qty|quantity)\W*1(?![\d.,]*\d)|\bduty(?: cycle)?\W*100 ?%",
    re.IGNORECASE,
)
"""Dates, plurals, confidence levels, "2 × 100 %", addresses, documents' numbers, tags, and counts of one."""
_TERMS = re.compile(rf"\b({'|'.join(sorted([*QUANTITIES, *ROLES], key=len, reverse=True))}|times?)\b")
_NEUTRAL = re.compile(
    r"all|the|and|are|is|in|of|as|by|per|for|given|expressed|stated|shown|listed|measured|quoted|below"
    r"|above|values?|numbers?|figures?|data|units?|notes?|nb|table|parts?|list|components?|each|phases?|mean"
    r"|weibull|unless|otherwise|noted|this|sheet"
)
_NARROWING = re.compile(r"\b(?:except|only|not|but|were|was|converted|old|\w+ly(?<!assembly)(?<!supply))\b")


@dataclass(frozen=True)
class UnitStatement:
    """Some `words` give a unit to the numbers that have these `keys` and `roles`; if empty, any."""

    words: str
    unit: Unit | None
    """None if it is not one of time, such as `per km`."""
    keys: frozenset[str] = frozenset()
    """Keys of laws, or `time` for all that depend on the unit of time."""
    roles: frozenset[str] = frozenset()
    sure: bool = True
    """Whether nothing else in the text could narrow it, or turn it round."""

    def apply(self, measures: Mapping[int, Measure], time_unit: str) -> dict[int, Measure]:
        """The columns whose meaning this changes. Raises if it is not clear which they are."""
        changed, agreeing, contradicting = {}, 0, 0
        for column, measure in self._meant(measures).items():
            own = measure.unit.dimension != "number"
            if self.unit is None or not measure.takes(self.unit):
                if not self._is_harmless(measure, time_unit):
                    raise ModelError(f"which is no sure unit of a {measure.key}")
            elif (unit := joined(measure.unit, self.unit)) is None:
                contradicting += 1
                if not own or self.unit.dimension == "number":
                    raise Contradiction
            elif unit.convert(1, time_unit) == measure.size(time_unit):
                agreeing += 1
            else:
                changed[column] = replace(measure, unit=unit)
        named = self.keys or self.roles
        if contradicting and not (agreeing or (changed and named)):
            raise Contradiction
        if changed and not (self.sure and self._is_clear(changed)):
            raise ModelError("but not clearly of which numbers")
        return changed

    def _meant(self, measures: Mapping[int, Measure]) -> dict[int, Measure]:
        roles = self.roles | ({"idle_failure"} if "failure" in self.roles else set())
        found = {at: each for at, each in measures.items() if each.key != "shape"}
        found = {at: each for at, each in found.items() if not roles or each.role in roles}
        if self.keys:
            timed = ("mean", "scale", "rate") if "time" in self.keys else ()
            return {at: each for at, each in found.items() if each.key in (*self.keys, *timed)}
        if self.unit is None or self.unit.dimension == "time":
            return found
        wanted = "number" if self.unit.dimension == "number" and re.search("%|perc", self.words) else None
        wanted = "rate" if self.unit.dimension == "rate" else wanted
        fitting = {at: each for at, each in found.items() if wanted in (None, each.dimension)}
        return fitting or (found if self.sure else {})

    def _is_harmless(self, measure: Measure, time_unit: str) -> bool:
        """Whether a column that cannot take the unit is sure to mean what it would mean anyway."""
        if self.unit is None:
            if re.search(r"\d|^x", self.words):
                return False
            if measure.dimension == "number":
                return not self.keys or bool(re.search("demand|start|mission|flight|operation", self.words))
            named = re.split(r"\W", self.words)[-1].removesuffix("s")  # a model may count in cycles
            return measure.unit.dimension != "number" or (named or None) == time_unit.casefold().removesuffix(
                "s"
            )
        if self.unit.dimension == "number":
            return False
        if measure.dimension == "number":
            return self.unit.dimension == "time" and not self.keys
        own_time = self.unit.factor == 1 and self.unit.seconds == SECONDS.get(time_unit.casefold())
        return own_time or measure.unit.dimension != "number"

    def _is_clear(self, changed: Mapping[int, Measure]) -> bool:
        """FIT is for failures, and a bare unit beside several kinds of number could be for any of them."""
        kinds = {(each.key, each.role == "repair") for each in changed.values()}
        if self.roles or (self.keys and self.unit is not None and self.unit.factor == 1):
            return True
        return len(kinds) == 1 and not ("fit" in self.words and ("rate", True) in kinds)


class Contradiction(ModelError):
    """A statement gives another unit to numbers that have one."""

    def __init__(self) -> None:
        super().__init__("but those numbers have another unit or factor")


def statements(remark: str) -> Iterator[UnitStatement]:
    """Each unit or factor that some text names, with the numbers that it is said of."""
    text = normalised(remark)
    phrases = list(UNIT_PHRASE.finditer(text))
    sentences = UNIT_PHRASE.sub("\0", text).split(". ")
    sure = all(_has_only_terms(each) for each in sentences if "\0" in each) and not _NARROWING.search(text)
    keys: frozenset[str] = frozenset()
    roles: frozenset[str] = frozenset()
    for start, phrase in zip([0, *(each.end() for each in phrases)], phrases, strict=False):
        if named := quantities(text[start : phrase.start()].rpartition(". ")[2]):
            keys = frozenset(key for key, _ in named if key)
            roles = frozenset(role for _, role in named if role)
        elif start:
            sure = sure and not re.search(r"\w", text[start : phrase.start()])
        if (unit := None if phrase["unknown"] or phrase["doubtful"] else unit_of(phrase[0])) != ONE:
            # "In hours for MTTR": what follows the last unit is not read, so it must name no number.
            after = quantities(text[phrases[-1].end() :].partition(". ")[0])
            yield UnitStatement(phrase[0].strip("([ "), unit, keys, roles, sure and not after)
    if not phrases and (words := _trace(remark, text)):
        yield UnitStatement(words, unit_of(words) if words in SECONDS else None, sure=False)


def quantities(text: str) -> list[tuple[str, str | None]]:
    """The key and the role that each term in some text names. A word such as "repair" names no key."""
    terms = _TERMS.findall(plain(text).casefold().replace("reliability data", ""))
    return [QUANTITIES.get(term) or ("time" if "time" in term else "", ROLES.get(term)) for term in terms]


def is_neutral(remark: str) -> bool:
    """Whether some text names numbers and their units, and nothing else."""
    return _has_only_terms(UNIT_PHRASE.sub(" ", normalised(remark)))


def _trace(remark: str, text: str) -> str | None:
    """Words that may be a unit, though not in any known form: "MTBF in fortnights", "the unit is a year"."""
    if (quantities(text) or re.search(r"\b(?:unit|value)s?\b", text)) and (hint := _HINT.search(text)):
        return hint[0]
    found = _ANY_UNIT.search(remark[:2000])
    return found[1] if found and not _has_only_terms(found[1]) else None


def _has_only_terms(text: str) -> bool:
    return all(map(_NEUTRAL.fullmatch, re.findall(r"\w+", _TERMS.sub(" ", text))))


@lru_cache(maxsize=16)
def normalised(remark: str) -> str:
    """A remark as the patterns expect it: in lower case, without what merely looks like a unit."""
    text = _HARMLESS.sub(" ", remark[:2000].replace("_", " "))
    text = plain(re.sub(r"[*×xX·] ?(?=1[0eE]|0\.)|×", " x ", text)).replace(" xe", " x 1e")
    text = re.sub(r"(?i)^\W*(?:table|tab\.|note|sheet) ?\d+\w?\b\W*?(?= |$)", "", text).strip(" #")
    # "Fit" is also an ordinary word.
    text = re.sub(r"(?<![Ii]n )(?<![(\[])(?<![:=] )(?<!^)\b[Ff]its?\b|^[Ff]its? (?!rate)", "suit ", text)
    return " ".join(re.sub(r"\bkh(rs?)?\b", "1e3 h", lower(text).casefold()).split())
