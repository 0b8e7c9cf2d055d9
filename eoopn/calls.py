"""Checking the arguments of public functions against their annotations, to say what the right call is."""

from __future__ import annotations

import inspect
import os
import typing
from collections.abc import Callable, Iterable, Mapping
from functools import cache, wraps
from numbers import Real
from types import NoneType, UnionType
from typing import Any, TypeVar

from eoopn.errors import ModelError, suggest

F = TypeVar("F", bound=Callable[..., Any])

_WORDS: dict[Any, str] = {
    NoneType: "None",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    os.PathLike: "a path",
    Mapping: "a mapping",
    Iterable: "a list",
    Callable: "a function",
}
_MENDS = {
    ("Model", "Net"): "for a net, use eoopn.measure, solve_net, sweep, compare, uncertainty, state_space or "
    "save_net; a model's changed net goes beside the model, as in eoopn.simulate(model, net=net)",
    ("Model", "str"): "eoopn.load(path) reads a file, or eoopn.load_net(path) if it is a net's; "
    "eoopn.example(name) gives a ready-made one",
    ("Model", "dict"): "eoopn.Model.from_dict(data) makes one",
    ("Model", "Result"): "give the model that the result is of; a result has result.save(path)",
    ("Model", "NetResult"): "give the model or net that the result is of",
    ("Net", "Model"): "eoopn.assemble(model) gives a model's net; eoopn.simulate and solve take the model",
    ("Net", "str"): "eoopn.load_net(path) reads a file",
    ("Net", "BuiltNet"): "give the net as it was before build()",
    ("Result", "Model"): "eoopn.simulate(model) or eoopn.solve(model) gives one",
    ("Result", "Study"): "a study has eoopn.plot_study(study) and study.table()",
    ("Study", "Result"): "a result has eoopn.plot(result)",
    ("Study", "Model"): "eoopn.importance, sweep, compare and uncertainty give one",
    ("Study", "Net"): "eoopn.sweep, compare and uncertainty give one",
    ("Study", "NetResult"): "a result has eoopn.plot(result)",
    ("Trace", "Model"): "eoopn.trace(model) gives one",
    ("Trace", "Net"): "eoopn.trace(net) gives one",
}
"""By the names of the class that was expected, and of the one that was given."""
_ALIKE = {"BuiltNet": "Net", "PurePath": "str"}


class CallError(ModelError, TypeError):
    """A function was called wrongly. It is also the `TypeError` that Python would have raised."""


def checked(function: F) -> F:
    """Decorates a public function or method, so that a wrong call raises `CallError` before any work.

    Only an argument's own type is checked, not what it holds, and as leniently as the function is: any
    number will do for another, False for None, any iterable for a sequence, and anything but text for a flag.
    """

    @wraps(function)
    def checking(*args: Any, **kwargs: Any) -> Any:
        signature, kinds = _expectations(function)
        try:
            call = signature.bind(*args, **kwargs)
        except TypeError as error:
            unknown = [name for name in kwargs if name not in signature.parameters]
            hint = suggest(unknown[0], signature.parameters) if unknown else ""
            if unknown[:1] == ["net"]:
                raise _refusal(function, f"{error}; only eoopn.simulate takes a changed net") from None
            raise _refusal(function, f"{error}{hint if 'did you mean' in hint else ''}") from None
        for name, value in call.arguments.items():
            if name in kinds and not any(_fits(value, kind) for kind in kinds[name]):
                if value is not False or NoneType not in kinds[name]:
                    raise _refusal(function, _mismatch(name, call.arguments, kinds))
                call.arguments[name] = None
            elif (
                isinstance(value, float)
                and value.is_integer()
                and {int, float} & {*kinds.get(name, ())} == {int}
            ):
                call.arguments[name] = int(value)  # as in runs=1e6
        return function(*call.args, **call.kwargs)

    return typing.cast(F, checking)


@cache
def _expectations(function: Callable[..., Any]) -> tuple[inspect.Signature, dict[str, list[Any]]]:
    """The signature, and the classes that each parameter allows. One that allows anything has no entry."""
    signature, kinds, names = inspect.signature(function), {}, inspect.unwrap(function).__globals__
    for name, parameter in signature.parameters.items():
        if parameter.annotation is parameter.empty or parameter.kind.name.startswith("VAR"):
            continue
        # One at a time: the return type may be imported only for the type checker.
        hint = typing.ForwardRef(parameter.annotation)
        holder = type("Holder", (), {"__annotations__": {name: hint}})
        hint = typing.get_type_hints(holder, names, {})[name]
        options = typing.get_args(hint) if typing.get_origin(hint) in (UnionType, typing.Union) else [hint]
        if Any not in options:
            kinds[name] = [_lenient(typing.get_origin(each) or each) for each in options]
    return signature, kinds


def _lenient(kind: Any) -> Any:
    if issubclass(kind, Mapping):
        return Mapping
    return Iterable if kind is not str and issubclass(kind, Iterable) else kind


def _fits(value: Any, kind: Any) -> bool:
    if kind is bool:
        return not isinstance(value, str)
    if kind is Mapping:
        return hasattr(value, "items")
    return isinstance(value, Real if kind in (int, float) else kind)


def _mismatch(name: str, given: Mapping[str, Any], kinds: Mapping[str, list[Any]]) -> str:
    value, wanted = given[name], [kind for kind in kinds[name] if kind is not NoneType]
    if os.PathLike in wanted:
        wanted.remove(str)
    names = dict.fromkeys(
        _WORDS.get(kind) or f"a {_ALIKE.get(kind.__name__, kind.__name__)}" for kind in wanted
    )
    shown = repr(value) if len(repr(value)) <= 70 else f"a {type(value).__name__}"
    cause = f"{name} must be {' or '.join(names)}, got {shown}"
    for other in given.keys() & kinds.keys() - {name}:
        if all(any(_fits(given[a], kind) for kind in kinds[b]) for a, b in ((name, other), (other, name))):
            return f"{cause}; are {name} and {other} swapped?"
    # The nearest class first: a NetResult is also a dict, and a BuiltNet is like a Net.
    words = [
        word for parent in type(value).__mro__ for word in (parent.__name__, _ALIKE.get(parent.__name__))
    ]
    keys = ((kind.__name__, word) for word in words if word for kind in wanted)
    return next((f"{cause}; {_MENDS[key]}" for key in keys if key in _MENDS), cause)


def _refusal(function: Callable[..., Any], cause: str) -> CallError:
    parameters = [each for each in _expectations(function)[0].parameters.values() if each.name != "self"]
    shown = [
        each.name if each.default is each.empty else f"{each.name}=…"
        for each in parameters
        if each.name != "cls"
    ]
    name = function.__qualname__.removesuffix(".__init__")
    return CallError(f"{name}: {cause}\nThe call is {name}({', '.join(shown)})")
