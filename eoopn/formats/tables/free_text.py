"""What else free text may say that bears on the result: counts and duties, and units amid a description."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from eoopn.formats.tables.statements import POWER, TIME, UNIT_PHRASE, UnitStatement, normalised, statements

_MANY = r"(?<![\w.,/-])(?:[2-9]|[1-9]\d{1,3}|two|three|four)"
_SHARE = r"(?:\d[\d.]* ?%|0[.,]\d+(?![\d ]*[a-z]{1,2}\b))"
_IS = r"\W*(?:of |is )?"
_BEHAVIOUR = re.compile(
    rf"\b(?:quantity|qty|multiplier|test interval){_IS}\d(?:[\d.]*\d)?|\blog.?normal"
    rf"|{_MANY} ?(?:of each|off\b(?!-)|pcs\b|pieces\b|ea\b|identical\b|(?:units )?(?:installed|fitted)$"
    r"|(?:units |installed |fitted )*in (?:series|parallel))"
    rf"|\b(?:duty|coverage|beta|ccf|common.cause|dormancy|utili[sz]ation)(?: cycle| factor)?{_IS}{_SHARE}"
    rf"|{_SHARE} (?:duty cycle|of the time)|\b(?:multipl(?:y|ied)|divided?) (?:\w+ ){{0,3}}by \d[\d.]*"
)
"""A count, a duty, a multiplier or another law, in words that can mean nothing else."""
_TIMES = re.compile(
    r"(?<![\w\"'])(?<!\d )[x×] ?(?!1\b|86|64)\d{1,3}(?=\)|$)|^(?!1\D)\d{1,3} ?[x×](?= [a-zA-Z]|$)"
)
"""`(x12)` and `4x pump`, but not the connector X12 or the size 8 x 20."""
_LOOSE_BEHAVIOUR = re.compile(
    r"\b(?:quantity|qty|duty|coverage|beta|dormancy|interval|multipl\w+|divided?|factor|scaled?|derat\w+|margin"
    r"|ccf|common.cause)\b\D{0,25}\d(?:[\d.]*\d)?|\b(?:doubled|tripled|halved|twice|gamma|medians?)\b"
    r"|\bnormal(?:ly)? distrib|\b(?:non.?|not )repair"
)
"""Words that are as bad in a title, but ordinary in a description: "heavy duty 24 V", "gamma probe"."""
_AMOUNT = re.compile(
    r"(?<![\w.-])(?!10?e|1/)\d[\d.]*(?:e-?\d+)? ?(?:failures ?)?"
    rf"(?:%|fits?\b|fpmh|(?:per |/)(?:{POWER} ?)?{TIME})"
)
"""A number with a unit of its own, which says nothing of a column's."""
_UNIT_OF_LAW = re.compile(
    r"(?:\b(?:mt[bt][fr]s?|mdt|pfd|lambda|λ|(?:failure|repair) (?:rate|time)s?)"
    r"(?: is| are| given| values?)*:? (?:in|per|x) |\bfailures per |\b(?:in fits?|fpmh)\b"
    r"|(?:\bper |/ ?)10?e\d|\bx 10?e-|\b10?e-\d+ ?/|\bper (?:[mb]illion|1000) h).*|\bfits?$"
)
"""The end of a clause, from where it speaks of the unit of a law."""
_TELLING = re.compile(
    r"[^\w .,-]|x ?\d|\d ?x|\de|-1\b|^\w+$|\b(?:per|f[ip][tm]|mt|mdt|rate|time|unit|value"
    r"|hours|years|in (?:[hdwmsy1]|th)\w*$|q|dut|cov|beta|ccf|common|dorm|util|mult|div|test|log"
    r"|off|pcs|pie|ea|ident|inst|seri|para)"
)
"""Signs and beginnings of words, of which each of the patterns above needs one."""


def may_tell(aside: str) -> bool:
    """A quick test that most descriptions fail, and that spares a long table the slow ones."""
    return bool(_TELLING.search(aside.casefold()))


def behaviour(remark: str, *, aside: bool = False) -> str | None:
    """Words that tell of something which a table cannot give, such as a duty, a multiplier or another law."""
    text = normalised(remark)
    found = _BEHAVIOUR.search(text)
    found = found or (_TIMES.search(remark) if aside else _LOOSE_BEHAVIOUR.search(UNIT_PHRASE.sub(" ", text)))
    return found[0] if found else None


def statements_in_aside(aside: str) -> Iterator[UnitStatement]:
    """Those in a description that speak of the table's numbers, and not of a flow or a service interval.

    One is `sure` if it is the whole text, or names its numbers and nothing else: "Pump (MTBF in years)".
    """
    if whole := [each for each in statements(aside) if each.sure]:
        yield from whole
        return
    for clause in re.split(r"[()\[\];]|[,.] | [-–] ", _AMOUNT.sub("amount", normalised(aside))):
        clause = re.sub(r"\bfit\b", "FIT", clause)  # by now it is the unit, and not the verb
        # Alone in brackets, (min), (ppm) and (1/s) are what an instrument measures.
        timed = re.search(r"hours|years|(?:/ ?|per )[hy]", clause)
        found = [each for each in statements(clause) if each.sure and (each.keys or each.roles or timed)]
        if not found and (tail := _UNIT_OF_LAW.search(clause.casefold())):
            found = [replace(each, sure=False) for each in statements(tail[0])]
        yield from (replace(each, sure=each.sure and bool(each.keys or each.roles)) for each in found)
