"""How a net file spells names, numbers, laws, tokens, patterns and contests."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np

from eoopn.errors import Unsupported
from eoopn.formats.nets.yaml.layout import Shared
from eoopn.formats.yaml_data import plain_value
from eoopn.laws import KINDS, NEVER, Fixed, as_law
from eoopn.petri import Contest, Match, Need, Token
from eoopn.petri.language.colours import ZERO, KnownNames, is_quantity
from eoopn.petri.places import Place, TokenRecipe
from eoopn.petri.tokens import PLAIN, Condition

_LONGEST_NAME, _MOST_NESTED = 150, 4
"""A key in YAML may have 1024 characters, and an escape takes six."""


def name(text: Any) -> str:
    """A name that is read back as it is."""
    if (text := str(text)) != text.strip() or (len(text) > _LONGEST_NAME and len(ascii(text)) > 800):
        raise Unsupported(f"the name {text[:80]!r} is too long, or has a space at one end")
    return text


def number(given: Any) -> Any:
    """A number, without a point if it is whole, or an expression."""
    if isinstance(given, str):
        return 0 if given == ZERO else given
    if not isinstance(given, Real | Decimal | np.bool_):
        raise Unsupported(f"{given!r:.80} is neither a number nor an expression")
    return int(value) if (value := float(given)).is_integer() and abs(value) <= 1e15 else value


def law(given: Any, *, is_delay: bool = True) -> Any:
    """A law by its keys, or else a number or an expression."""
    if isinstance(given, Mapping):
        return {key: number(each) for key, each in given.items()}
    if isinstance(given, str | Real) or (found := as_law(given)) is None:
        return number(given)
    if type(found) is not KINDS.get(found.kind):
        raise Unsupported(f"a file holds the laws {', '.join(KINDS)}, and this is {found!r:.80}")
    if is_delay and (found == NEVER or isinstance(found, Fixed)):
        return number(found.value) if isinstance(found, Fixed) else "never"
    kind = {} if found.kind == "exponential" else {"type": found.kind}
    return kind | law(asdict(found))  # type: ignore[call-overload]


def parameter(given: Any) -> Any:
    """Its value or its law. A number that was set as text, as on the command line, is a number again."""
    found = plain_value(given) if isinstance(given, str) else None
    return number(found) if isinstance(found, int | float) else law(given, is_delay=False)


def field(value: Any, names: KnownNames) -> Any:
    """What a token's field holds."""
    if isinstance(value, str):
        return {"text": str(value)} if names.is_expression(value) or is_quantity(value) else str(value)
    if value is None or isinstance(value, bool | np.bool_):
        return value if value is None else bool(value)
    if isinstance(value, Integral) and abs(int(value)) < 10**18:
        return int(value)
    if isinstance(value, float | np.floating) and value == value:
        return float(value)
    if type(value) is tuple:
        return {"tuple": [field(each, names) for each in value]}
    if isinstance(value, frozenset):
        return {"set": sorted((field(each, names) for each in value), key=repr)}
    raise Unsupported(f"a field holds text, a number, a tuple or a frozen set, and not {value!r:.80}")


def fields(given: Mapping[str, Any], names: KnownNames) -> dict[str, Any]:
    """Some fields of a token."""
    return {name(key): field(each, names) for key, each in given.items()}


def token(given: Token, names: KnownNames) -> Any:
    """Its id, if it has nothing else, or the fields that it has."""
    if not isinstance(given, Token):
        raise Unsupported(f"{given!r:.80} is no token")
    data = fields(
        {key: each for key, each in given.to_dict().items() if each or key in given.attributes}, names
    )
    return data["id"] if data.keys() == {"id"} and isinstance(data["id"], str) else data


def place(given: Place, names: KnownNames) -> Any:
    """Its tokens, with its kind and what it keeps if those are not the usual."""
    pairs: list[tuple[Any, Any]] = []
    for (colour, is_text), run in groupby(given.tokens, lambda pair: (pair[0], isinstance(pair[1], str))):
        counts = [count for _, count in run]
        pairs += [(colour, count) for count in (counts if is_text else [sum(counts)])]
    if len(pairs) < 2 and all(colour is PLAIN for colour, _ in pairs):
        tokens = pairs[0][1] if pairs else 0
    else:
        tokens = [_initial(colour, count, names) for colour, count in pairs]
    keys: dict[str, Any] = {} if given.kind == "simple" else {"kind": given.kind}
    if given.capacity != (1 if given.kind == "information" else None):
        keys["keep_latest"] = given.capacity
    return keys | ({"tokens": tokens} if tokens else {}) if keys else tokens


def _initial(colour: Token | TokenRecipe, count: Any, names: KnownNames) -> Any:
    if isinstance(colour, TokenRecipe):
        data = {"token": token(colour.token, names), "set": {name(k): number(x) for k, x in colour.set}}
        return data if count == 1 else data | {"count": count}
    if count == 1 and colour.attributes.keys().isdisjoint(("token", "count")):
        return token(colour, names)
    return {"token": token(colour, names), "count": count}


def pattern(match: Match, names: KnownNames) -> Shared:
    """Its alternatives, each as an id or as the values that fields may have."""
    alternatives = []
    for conditions in match.alternatives:
        data = {}
        for each in _one_for_each_field(conditions):
            values = sorted((field(value, names) for value in each.values), key=repr)
            listed = values[0] if len(values) == 1 else values
            data[name(each.field)] = {"not": listed} if each.negated else listed
        is_id = len(match.alternatives) == 1 and data.keys() == {"id"} and isinstance(data["id"], str)
        alternatives.append(data["id"] if is_id else data)
    return Shared(alternatives)


def _one_for_each_field(conditions: tuple[Condition, ...]) -> list[Condition]:
    found: dict[str, Condition] = {}
    for new in conditions:
        a, b = sorted((found.get(new.field, new), new), key=lambda each: each.negated)
        values = (
            a.values | b.values if a.negated else a.values - b.values if b.negated else a.values & b.values
        )
        found[new.field] = Condition(new.field, values, a.negated)
    return list(found.values())


def contest(given: Contest, names: KnownNames) -> dict[str, Any]:
    """A need that recurs, or lies deep, gets a name and is written once."""
    uses: Counter[Need | str] = Counter()
    waiting = [claim.need for each in given.claimants for claim in each.tasks.values()]
    while waiting:
        uses[part := waiting.pop()] += 1
        waiting += part.of if isinstance(part, Need) and uses[part] == 1 else ()  # type: ignore[arg-type]
    titles: dict[Need, str] = {}
    needs: dict[str, Any] = {}

    def need(part: Need | str, depth: int = 0) -> Any:
        if isinstance(part, str):
            return name(part)
        if part in titles:
            return {"need": titles[part]}
        is_named = uses[part] > 1 or depth == _MOST_NESTED
        parts = [need(each, 1 if is_named else depth + 1) for each in part.of]
        data: Any = {"at_least": min(part.count, len(parts) + 1), "of": parts}
        if part.count in (1, len(parts)):
            data = {"any_of" if part.count != len(parts) else "all_of": parts}
        if not is_named:
            return data
        needs[titles.setdefault(part, f"need{len(titles) + 1}")] = data
        return {"need": titles[part]}

    claimants = {
        name(each.id): {
            "priority": number(each.priority),
            "tasks": {
                name(task): {"need": need(claim.need), **filled(wants=list(map(name, claim.wants)))}
                for task, claim in each.tasks.items()
            },
        }
        for each in given.claimants
    }
    return {
        "place": name(given.place),
        "rule": given.rule,
        "resources": list(map(name, given.resources)),
        **filled(needs=needs),
        "claimants": claimants,
        **filled(usable={key: pattern(match, names) for key, match in given.usable.items()}),
    }


def filled(**values: Any) -> dict[str, Any]:
    """Those that are not empty."""
    return {key: value for key, value in values.items() if value}
