"""The values inside a net as JSON: tokens, laws, and the tables that stand for functions.

Text, numbers, booleans and None are themselves, and a tuple is a list. Anything else is an object with one
key, which says what it is. Where a number or law belongs, text is an expression.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from eoopn.errors import EoopnError, ModelError, Unsupported, listed, suggest
from eoopn.laws import KINDS, as_law
from eoopn.petri import By, Copy, Token
from eoopn.petri.places import TokenRecipe
from eoopn.petri.tabulated import TabulatedFunction

T = TypeVar("T")
FORMAT = 2
"""The newest. A net that fits format 1 is written in that, so that its checkpoints stay valid."""
NUMBER = (int, float)
COUNT, AMOUNT = (int, str), (int, float, str)
_WORDS: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    NUMBER: "a number",
    COUNT: "a whole number or an expression",
    AMOUNT: "a number or an expression",
    (dict, str): "an object or an expression",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def encode(value: Any) -> Any:
    """Raises `Unsupported` for what JSON cannot hold."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and float(value) == value:
        return float(value) if math.isfinite(value) else {"infinity": 1 if float(value) > 0 else -1}
    if type(value) is tuple:
        return [encode(each) for each in value]
    if isinstance(value, frozenset):
        return {"set": sorted(map(encode, value), key=repr)}
    if isinstance(value, Token):
        given = value.to_dict().items()
        return {"token": {name: encode(each) for name, each in given if each or name in value.attributes}}
    if isinstance(value, TokenRecipe):
        return encode(value.token) | {"set": dict(value.set)}
    if isinstance(value, Copy):
        return {"copy": {"of": value.name, "changes": {k: encode(v) for k, v in value.changes.items()}}}
    if isinstance(value, By):
        pairs = [[encode(key), encode_written(each)] for key, each in value.values.items()]
        return {"by": {"field": value.field, "values": pairs, **({"of": value.of} if value.of else {})}}
    if isinstance(value, TabulatedFunction):
        return {"table": [[{k: encode(v) for k, v in key}, encode(row)] for key, row in value.rows.items()]}
    if (law := as_law(value)) is not None and type(law) is KINDS.get(law.kind):
        return {law.kind: asdict(law)}  # type: ignore[call-overload]
    raise Unsupported(
        f"{law or value!r:.80} cannot be saved; a file holds text, numbers, tuples, frozen sets, tokens "
        f"and the laws {', '.join(KINDS)}"
    )


def encode_written(value: Any) -> Any:
    """As `encode`, where a law may also be written as a mapping, such as {"rate": "lam * up"}."""
    if isinstance(value, Mapping):
        return {"keys": {str(key): encode(each) for key, each in value.items()}}
    return encode(value)


def decode_written(data: Any) -> Any:
    """What `encode_written` was given."""
    if isinstance(data, dict) and list(data) == ["keys"]:
        return named(record(data, {"keys": dict}), "keys", decode)
    return decode(data)


def decode_initial(data: Any) -> Any:
    """As `decode`, where a token may have expressions for some of its fields."""
    if not (isinstance(data, dict) and data.keys() == {"token", "set"}):
        return decode(data)
    fields = tuple((name, expect(each, AMOUNT)) for name, each in _fields(data["set"]).items())
    return TokenRecipe(Token(**_fields(data["token"])), fields)


def decode(data: Any) -> Any:
    """What `encode` was given."""
    if isinstance(data, list):
        return tuple(map(decode, data))
    if not isinstance(data, dict):
        return expect(data, NUMBER) if type(data) in NUMBER else data
    if len(data) != 1:
        raise ModelError(
            f"a value is an object with one key, such as 'token'; this has {listed(data) or 'none'}"
        )
    ((kind, body),) = data.items()
    with at(kind):
        if kind in KINDS:
            return KINDS[kind](**record(body, {each.name: NUMBER for each in fields(KINDS[kind])}))  # type: ignore[arg-type]
        if kind not in _DECODERS:
            raise ModelError(f"unknown kind of value{suggest(kind, [*_DECODERS, *KINDS])}")
        return _DECODERS[kind](body)


def _fields(body: Any) -> dict[str, Any]:
    if not {"cls", "self"}.isdisjoint(expect(body, dict)):
        raise ModelError("a token's attribute cannot be called 'cls' or 'self'")
    return {name: decode(each) for name, each in body.items()}


def _copy(body: Any) -> Copy:
    record(body, {"of": str, "changes": dict})
    return Copy(body["of"], **_fields(body["changes"]))


def _by(body: Any) -> By:
    record(body, {"field": str, "values": list}, of=str)
    values = distinct((decode(key), decode_written(each)) for key, each in pairs(body["values"]))
    return By(body["field"], values, of=body.get("of"))


def _table(body: Any) -> TabulatedFunction:
    rows = [(expect(binding, dict).items(), decode(value)) for binding, value in pairs(body)]
    keyed = [(tuple((name, decode(each)) for name, each in key), value) for key, value in rows]
    for name in (name for key, _ in keyed for name, token in key if not isinstance(token, Token)):
        raise ModelError(f"a row binds names to tokens, but {name!r} to something else")
    return TabulatedFunction(distinct(keyed))


def distinct(items: Iterable[tuple[Any, Any]], what: str = "the row for") -> dict[Any, Any]:
    """The value for each key, which must have only one."""
    found: dict[Any, Any] = {}
    for key, value in items:
        if key in found:
            raise ModelError(f"{what} {key!r:.80} is given twice")
        found[key] = value
    return found


def _infinity(body: Any) -> float:
    if expect(body, int) not in (1, -1):
        raise ModelError(f"expected the sign 1 or -1, got {body}")
    return math.copysign(math.inf, body)


_DECODERS: dict[str, Any] = {
    "infinity": _infinity,
    "set": lambda body: frozenset(map(decode, expect(body, list))),
    "token": lambda body: Token(**_fields(body)),
    "copy": _copy,
    "by": _by,
    "table": _table,
}


@contextmanager
def at(*keys: str | int) -> Iterator[None]:
    """Errors inside are about what lies under these keys."""
    try:
        yield
    except EoopnError as error:
        error.path = (*keys, *error.path)
        raise


def expect(data: Any, kind: Any) -> Any:
    """The data, if it is of that type; `object` stands for any."""
    if kind is not object and not (isinstance(data, kind) and isinstance(data, bool) == (kind is bool)):
        raise ModelError(f"expected {_WORDS[kind]}, got {data!r:.60}")
    if type(data) in NUMBER and not abs(data) < 1e308:
        raise ModelError(f"expected a finite number, got {data!r:.60}")
    return data


def record(data: Any, needed: Mapping[str, Any], **optional: Any) -> dict[str, Any]:
    """An object that has these keys, of these types, and no others."""
    kinds = {**needed, **optional}
    for key, value in expect(data, dict).items():
        with at(key):
            if key not in kinds:
                raise ModelError(f"unknown key{suggest(key, kinds)}")
            expect(value, kinds[key])
    for key in needed:
        if key not in data:
            raise ModelError(f"the key {key!r} is missing")
    return data


def each_of(data: dict[str, Any], key: str, read: Callable[[Any], T]) -> list[T]:
    """What `read` makes of each item of the list under a key, if there is one."""
    found = []
    for number, item in enumerate(data.get(key, ())):
        with at(key, number):
            found.append(read(item))
    return found


def named(data: dict[str, Any], key: str, read: Callable[[Any], T]) -> dict[str, T]:
    """What `read` makes of each value of the object under a key, if there is one."""
    found = {}
    for name, item in data.get(key, {}).items():
        with at(key, name):
            found[name] = read(item)
    return found


def pairs(data: Any) -> list[list[Any]]:
    """A list of lists of two."""
    if not all(isinstance(each, list) and len(each) == 2 for each in expect(data, list)):
        raise ModelError("expected a list of pairs")
    return data
