"""What was probably meant by a name in a transition that stands for nothing."""

from __future__ import annotations

import re

from eoopn.errors import EoopnError
from eoopn.petri.arcs import Input
from eoopn.petri.built import BuiltNet
from eoopn.petri.transitions import Transition

_UNKNOWN = re.compile(r"'(\w+)' is neither a number, a parameter nor a place")


def with_mend(error: EoopnError, transition: Transition, net: BuiltNet) -> EoopnError:
    """The error, with a better hint where the name's position in the transition gives one."""
    if (found := _UNKNOWN.search(error.cause)) and (mend := _mend(found[1], error, transition, net)):
        return type(error)(f"{error.cause[: found.end()]}; {mend}", path=error.path)
    return error


def _mend(name: str, error: EoopnError, transition: Transition, net: BuiltNet) -> str:
    key, place, field = (*error.path, None, None, None)[:3]
    bound = [
        arc.binds for arc in (*transition.arcs, *transition.votes) if isinstance(arc, Input) and arc.binds
    ]
    if key == "servers" and name.casefold() in ("infinite", "infinity", "unlimited", "all"):
        return "write servers: inf"
    if key == "take" and name == "all":
        return f"to take them all, write take: {{{place}: {place}}}, or clear: {place}"
    if key == "put" and field is None and name in bound:
        return f"to put that token, write {{{place}: {{copy: {name}}}}}"
    tokens = [token for each in net.places for token, _ in each.tokens]
    fields = {"id", "state", "priority"}.union(*(token.attributes for token in tokens))
    if bound and name in fields:
        return f"for a bound token's field, write {' or '.join(f'{each}.{name}' for each in bound)}"
    if key == "put" and field in ("id", "state"):
        return f"set works out expressions, so for text write with: {{{field}: {name}}}"
    is_compared = re.search(rf"\.(id|state) *[=!]= *{name}\b", error.cause)
    if is_compared or any(name in token.to_dict().values() for token in tokens):
        return f'text needs quotes, as in "{name}"'
    return ""
