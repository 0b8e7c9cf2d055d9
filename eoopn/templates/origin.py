"""Which model a net was assembled from, so that its figures never go out under another model's name."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from eoopn.errors import ModelError
from eoopn.expressions.units import SECONDS
from eoopn.laws import KINDS, Law
from eoopn.model import Model
from eoopn.model.features import changed_fields
from eoopn.model.logic import Logic, walk
from eoopn.model.system import System
from eoopn.petri import By, Token
from eoopn.petri.built import BuiltNet
from eoopn.templates.assembly import assemble
from eoopn.templates.protocol import MULTI_MISSION

_LABELS = ("name", "blocks", "uncertain")
"""Fields of a system that change no figure. Blocks are written out wherever they are used."""


def stamp(origin: System | Mapping[str, str]) -> dict[str, str]:
    """A digest of each part of a system, which a file can hold in its stead. A stamp is its own stamp.

    Fields at their defaults are left out, so a release that adds one still knows the stamps of earlier ones.
    """
    if isinstance(origin, Mapping):
        return dict(origin)
    logics: dict[Logic, str] = {}
    return {
        name: _digest(_spelled(value, logics))
        for name, value in changed_fields(origin).items()
        if name not in _LABELS
    }


def check_origin(net: BuiltNet, model: Model) -> None:
    """Raises `ModelError` unless the net was assembled from this model, or from one just like it."""
    _check_time_unit(net.scope.time_unit, model.system.time_unit)
    if net.origin is model.system:
        return
    if net.origin is None:
        return _check_numbers(net, model)
    theirs, ours = stamp(net.origin), stamp(model.system)
    if differing := [name for name in {**ours, **theirs} if theirs.get(name) != ours.get(name)]:
        raise ModelError(
            f"the net was assembled from another model, which differs in its {', '.join(differing)}; "
            "change the model first, then assemble it and make the net's changes again"
        )


def _check_time_unit(own: str, models: str) -> None:
    """A changed net or a user's template needs a unit to write "2 days", and no number is converted."""
    if own and models and len({SECONDS.get(each.casefold(), each.casefold()) for each in (own, models)}) > 1:
        raise ModelError(
            f"the time_unit of the net or of a subnet is {own}, and the model's is {models}; give the net "
            f"the model's, and write other times with their unit, as in '2 {own}'"
        )


def _check_numbers(net: BuiltNet, model: Model) -> None:
    """For a net that does not know its origin, as one from an older file does not.

    A subnet with the very nodes of the model's own, and other numbers, is taken to be another model's.
    """
    if MULTI_MISSION not in net.subnets:
        raise ModelError(
            "this net was not assembled from the model, so it has no missions; start from "
            "eoopn.assemble(model), or use eoopn.measure(net, …) for a net of your own"
        )
    theirs, ours = _numbers(net), _numbers(assemble(model).build())
    for subnet, nodes in theirs.items():
        if nodes.keys() == ours.get(subnet, {}).keys():
            for path in (path for path in nodes if nodes[path] != ours[subnet][path]):
                raise ModelError(
                    f"the net seems to be assembled from another model: {path!r} has other numbers than this "
                    "model gives it; make that change in the model"
                )


def _numbers(net: BuiltNet) -> dict[str, dict[str, Any]]:
    """By subnet and path, the initial tokens of places, and the laws, chances and tokens of transitions."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for place in net.places:
        if place.kind != "broadcast":
            found[place.name.rpartition("/")[0]][place.name] = place.tokens
    for node in net.nodes:
        given = [getattr(node.transition, name, None) for name in ("law", "speed")]
        given += [branch.chance for branch in getattr(node.transition, "branches", ())]
        given += [arc.token for arc, _ in node.outputs if isinstance(arc.token, Token)]
        found[node.subnet][node.path] = [each.values if isinstance(each, By) else each for each in given]
    return found


def _spelled(value: Any, logics: dict[Logic, str]) -> Any:
    if isinstance(value, Logic):
        for node in () if value in logics else walk(value):
            logics[node] = _digest((node.name, node.need, node.negated, [logics[i] for i in node.inputs]))
        return logics[value]
    if isinstance(value, Law) and type(value) not in KINDS.values():
        return [f"{each:.12g}" for each in value.inverse(np.geomspace(1e-4, 10, 32))]
    if is_dataclass(value):
        return getattr(value, "kind", ""), _spelled(changed_fields(value), logics)
    if isinstance(value, Mapping):
        return [(key, _spelled(each, logics)) for key, each in value.items()]
    if isinstance(value, tuple):
        return [_spelled(each, logics) for each in value]
    return float(value) if isinstance(value, int | float) else value


def _digest(value: Any) -> str:
    return hashlib.blake2b(ascii(value).encode(), digest_size=8).hexdigest()
