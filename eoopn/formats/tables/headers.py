"""The words in a table's header."""

from __future__ import annotations

import re
from typing import NamedTuple

from eoopn.expressions.units import lower
from eoopn.formats.tables.measures import Measure, unit_of

NAMES = (
    *("name", "component", "components", "component name", "id", "tag", "item", "part", "event"),
    *("component id", "tag no", "tag number", "equipment", "part name", "item name", "basic event"),
    *("equipment tag", "equipment id", "equipment name", "component tag", "asset", "asset id", "asset tag"),
    *("tag name", "tag id", "ref des", "refdes", "reference designator", "designator"),
)
"""The titles of the column that names the rows, in the order in which they are preferred."""
ROLES = {
    **dict.fromkeys(("failure", "failures"), "failure"),
    **dict.fromkeys(("repair", "repairs"), "repair"),
    **dict.fromkeys(("idle", "standby", "dormant"), "idle_failure"),
}
"""The words that say which of a component's laws a number belongs to."""
QUANTITIES: dict[str, tuple[str, str | None]] = {
    **dict.fromkeys(("mean time between failures", "mean time to failure"), ("mean", "failure")),
    **dict.fromkeys(("mtbf", "mtbfs", "mttf", "mttfs"), ("mean", "failure")),
    **dict.fromkeys(("mean time to repair", "mean repair time", "repair time"), ("mean", "repair")),
    **dict.fromkeys(("mttr", "mttrs", "repair times"), ("mean", "repair")),
    **dict.fromkeys(("mdt", "mean down time", "mean downtime"), ("mean", "repair")),
    **dict.fromkeys(("rate", "rates"), ("rate", None)),
    **dict.fromkeys(("lambda", "λ"), ("rate", "failure")),
    **dict.fromkeys(("mu", "μ"), ("rate", "repair")),
    **dict.fromkeys(("probability", "probabilities", "pfd", "unreliability"), ("probability", "failure")),
    "reliability": ("reliability", "failure"),
    **dict.fromkeys(("shape", "beta", "β"), ("shape", None)),
    **dict.fromkeys(("scale", "eta", "η", "characteristic life"), ("scale", None)),
}
"""The names of numbers: the key of a law that each gives, and the role of that law, if the name tells."""
_FILLERS = ("weibull", "parameter", "value", "of", "on demand")
_TERM = re.compile(
    rf"[ ,(\[-]*({'|'.join(sorted([*QUANTITIES, *ROLES, *_FILLERS], key=len, reverse=True))})(?!\w)[)\]]?"
)


class HeaderTerms(NamedTuple):
    """A header taken apart: the `keys` and `roles` that its first words name, and the `rest`."""

    keys: frozenset[str]
    roles: frozenset[str]
    rest: str


def spelled(header: str) -> str:
    """A header in lower case, with spaces between its words."""
    text = lower(header[:200].replace("_", " "))
    return " ".join(re.sub(r"(?<=[a-z])-(?=[a-z])", " ", text).strip(" :*.").split())


def bare(header: str) -> str:
    """A `spelled` header without full stops, and without what it has in brackets."""
    return re.sub(r" ?[(\[].*|\.", "", spelled(header))


def split_title(header: str) -> HeaderTerms:
    """`Repair rate μ (1/h)` has the key `rate`, the role `repair`, and the rest `(1/h)`."""
    text, at = spelled(header), 0
    keys, roles = set(), set()
    while term := _TERM.match(text, at):
        key, role = QUANTITIES.get(term[1], ("", ROLES.get(term[1])))
        keys.add(key)
        roles.add(role or "")
        at = term.end()
    if "idle_failure" in roles:
        roles.discard("failure")
    return HeaderTerms(frozenset(keys - {""}), frozenset(roles - {""}), text[at:].strip(" ,"))


def measure_titled(header: str) -> Measure | None:
    """What a header says of the numbers below it; None if it names no number of a law."""
    keys, roles, rest = split_title(header)
    rest = re.sub(
        r"^(fits?) ?(?:rate|value|[(\[](?:1e-9 ?/ ?h\w*|(?:1?/|(?:failures )?per) ?1e9 ?h\w*)[)\]])$",
        r"\1",
        rest,
    )
    unit = unit_of(rest)
    if not keys and unit and unit.dimension == "rate" and (roles or rest.startswith("f")):
        keys = frozenset({"rate"})  # FIT, or failures per year
    if (
        len(keys) != 1
        or len(roles) > 1
        or not (unit or re.match(r"[(\[/]|per |in |1/|10e|[*x] ?1|h+:mm", rest))
    ):
        return None
    return Measure(min(keys), min(roles, default="failure")).in_unit(rest)


def unit_title(header: str) -> HeaderTerms | None:
    """What a column of units is for, as in `MTBF unit`; None if the header names no such column."""
    text = spelled(header)
    bare = re.sub(r"[(\[]?\b(?:units?(?: of measure(?:ment)?| of| for)?|uom)\b[)\]]?", "", text).strip()
    title = split_title(bare)
    return title if bare != text and title.rest in ("", "time") else None
