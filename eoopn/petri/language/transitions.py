"""Reading a transition from its keys."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from eoopn.errors import ModelError, NetError
from eoopn.petri.arcs import MAX_COUNT, Arc, Input, Put, Take
from eoopn.petri.language.arcs import ARCS, INPUTS, is_unnamed, read_arcs, read_group, with_colours
from eoopn.petri.language.colours import ZERO, KnownNames, as_written, blamed, is_list, several, whole
from eoopn.petri.language.contests import read_contest
from eoopn.petri.language.per_colour import is_table, per_colour, read_table
from eoopn.petri.transitions import MEMORIES, And, Branch, Compare, Delay, NofR, Or, Probability, Transition
from eoopn.reading.laws import is_law, law_keys, read_delay
from eoopn.reading.values import Value, spelled_key

BY_ORDER = "by order"
"""As a weight: none, so that the first of the rivals fires."""
THE_REST = "the rest"
"""As a chance for one colour: what the other branches leave."""
TIMED_KEYS = ("speed", "memory", "clock", "servers")
VOTING_KEYS = ("any_of", "at_least", "of")
TRANSITION_KEYS = (
    *ARCS, "arcs", "guard", "delay", *TIMED_KEYS, "priority", "weight", "restarts", "branches", *VOTING_KEYS,
    "contest", "description",
)  # fmt: skip
_CUT_OFF = "within { } a comma ends a value, so put several places in [ ], and text in quotes"
_HINTS = {
    **{key: f"it goes inside the delay, as in delay: {{{key}: …}}" for key in ("rate", "mean")},
    **dict.fromkeys(("type", "shape", "scale"), "a law's keys go inside delay: {…}"),
    **dict.fromkeys(("law", "time", "duration", "distribution"), "write delay"),
    **dict.fromkeys(("chance", "probability"), "write branches: [{chance: p, put: …}, …], or a weight"),
    **dict.fromkeys(("from", "in", "input", "inputs", "pre"), "write take"),
    **dict.fromkeys(("to", "out", "output", "outputs", "post"), "write put"),
    **dict.fromkeys(("if", "when", "condition"), "write guard"),
    **dict.fromkeys(("or", "any"), "write any_of"),
    "reset": "write clear",
    "test": "write read",
}


def transition_of(name: str, keys: Mapping[str, Any], parameters: Collection[str]) -> Transition:
    """`read_transition` for keywords in Python, where None is a key left out. Raises `NetError`."""
    data = {key: each for key, each in keys.items() if each is not None}
    if "weight" in keys and data.keys().isdisjoint(("weight", "delay", "contest")):
        data["weight"] = BY_ORDER
    try:
        return read_transition(name, Value(data, scope=KnownNames(numbers=parameters)))
    except ModelError as error:
        raise NetError(f"transition {name!r}: {error}") from None


def read_transition(name: str, value: Value) -> Transition:
    """The transition that some keys describe. Its expressions stay text until its net is built."""
    transition = _transition(name, value)
    transition.passes_on = _passed_on(value, transition)
    return transition


def _transition(name: str, value: Value) -> Transition:
    if not isinstance(value.data, Mapping):
        raise value.expected("a transition's keys, as in {take: up, put: down, delay: 5}")
    cut_off = {spelled_key(str(key)): _CUT_OFF for key, each in value.data.items() if each is None}
    given = value.keys(TRANSITION_KEYS, hints=cut_off | _HINTS)
    _check_keys(value, given)
    votes = read_group(given.get("any_of") or given["of"], INPUTS) if given.keys() & VOTING_KEYS else []
    inputs = [*votes, *read_arcs(given, ARCS)]
    if isinstance(value.scope, KnownNames):  # only now is it known which text names a bound token's field
        bound = {arc.binds for arc in inputs if isinstance(arc, Input) and arc.binds}
        given = replace(value, scope=replace(value.scope, bound=bound)).keys(TRANSITION_KEYS)
    arcs = read_arcs(given)
    options = {key: read(given[key]) for key, read in _READERS.items() if key in given}
    with blamed(value):
        if "branches" in given:
            options["branches"] = _branches(given["branches"], arcs, votes)
        arcs = with_colours(arcs, (), votes)
        if "delay" in given:
            if options.get("servers", 1) != 1 and not any(isinstance(arc, Take) for arc in arcs):
                raise given["servers"].error(
                    "servers serve the tokens that are taken, and it takes none; "
                    "for several sources at once, multiply the rate"
                )
            return Delay(name, *arcs, **options)
        if "contest" in given:
            return Compare(name, *arcs, **options)
        return _immediate(name, arcs, votes, given, {"weight": 1, **options})


def _passed_on(value: Value, transition: Transition) -> set[str | None]:
    if all(arc.count == 1 for arc in (*transition.arcs, *transition.votes) if isinstance(arc, Take)):
        return set()
    given = value.keys(TRANSITION_KEYS)
    branches = (
        [each.keys(("chance", "put")) for each in several(given["branches"])] if transition.branches else []
    )
    return {
        getattr(arc.token, "name", None)
        for keys, part in zip(
            (given, *branches), [transition.arcs, *(b.arcs for b in transition.branches)], strict=True
        )
        for written, arc in zip(_puts(read_arcs(keys)), _puts(part), strict=True)
        if is_unnamed(written) and written.count != 1
    }


def _puts(arcs: Sequence[Arc]) -> list[Put]:
    return [arc for arc in arcs if isinstance(arc, Put)]


def _check_keys(value: Value, given: Mapping[str, Value]) -> None:
    """Refuse the keys that have no meaning in this kind of transition."""
    for key, each in given.items():
        if each.data is None and key != "description":
            raise each.error("it has no value")
        if key in TIMED_KEYS and "delay" not in given:
            raise each.error(f"only a timed transition has {key}; give this one a delay, or leave {key} out")
        for inner in each.data if key == "delay" and isinstance(each.data, Mapping) else ():
            if inner in TIMED_KEYS:
                raise each.error(f"{inner} is a key of the transition; write it beside delay, not inside it")
        if key == "memory" and any(map(each.is_word, ("age", "resume"))):
            raise each.error(
                f"unknown value {each.data!r}; for a clock that goes on where it was interrupted, write "
                "carry (it keeps its cumulative hazard) or calendar (its age)"
            )
        if key == "weight" and "delay" in given:
            raise each.error(
                "a weight chooses among immediate transitions, and timed ones race; "
                "scale its rate, or give it branches"
            )
        if key in (*VOTING_KEYS, "contest") and "delay" in given:
            raise each.error(f"a transition with {key} is immediate; let it put a token for a timed one")
        if key in (*VOTING_KEYS, "weight", "branches") and "contest" in given:
            raise each.error(f"a comparison has no {key}")
        if key == "description" and each.data is not None:
            each.text()
    if given.keys() & VOTING_KEYS not in (set(), {"any_of"}, {"at_least", "of"}):
        raise value.error("write either any_of: ARCS, or at_least: N with of: ARCS")


def _immediate(
    name: str, arcs: list[Arc], votes: list[Arc], given: Mapping[str, Value], options: dict[str, Any]
) -> Transition:
    if given.keys() & VOTING_KEYS:
        when = [arc for arc in arcs if isinstance(arc, Input)]
        rest = [*votes, *(arc for arc in arcs if not isinstance(arc, Input))]
        if "any_of" in given:
            return Or(name, *rest, when=when, **options)
        return NofR(name, given["at_least"].whole(least=1), *rest, when=when, **options)
    if options["weight"] is None and "branches" in options:
        return Probability(name, *arcs, **{key: each for key, each in options.items() if key != "weight"})
    return And(name, *arcs, **options)


def _branches(value: Value, shared: Sequence[Arc], votes: Sequence[Arc]) -> list[Branch]:
    if not is_list(value):
        raise value.expected("a list, as in [{chance: 0.9, put: a}, {put: b}]")
    branches: list[Branch] = []
    for each in value.elements():
        if not isinstance(each.data, Mapping):
            raise each.expected("a branch, as in {chance: 0.9, put: a}")
        hints = dict.fromkeys(("probability", "weight", "p"), "write chance")
        given = each.keys(("chance", "put"), hints=hints)
        chance = per_colour(given["chance"], _chance, _row_chance) if "chance" in given else None
        if chance is None and any(branch.chance is None for branch in branches):
            raise each.error("only one branch may leave out its chance, and gets the rest")
        branches.append(Branch(chance, *with_colours(read_arcs(given), shared, votes)))  # type: ignore[arg-type]
    return branches


def _chance(value: Value) -> Any:
    if value.is_word(THE_REST):
        return None
    return given if isinstance(given := as_written(value), str) else value.share()


def _row_chance(value: Value) -> float | None:
    return None if value.is_word(THE_REST) else value.share()


def _not_negative(value: Value) -> Any:
    given = as_written(value)
    return given if isinstance(given, str) or value.number() >= 0 else None


def _guard(value: Value) -> Any:
    if is_table(value):
        return read_table(value.keys(("table",))["table"], Value.flag)
    if isinstance(value.data, bool):
        return str(value.data).lower()
    if callable(value.data):
        return value.data
    given = as_written(value, "a condition, such as down >= 2")
    return given if isinstance(given, str) else str(float(given))


def _weight(value: Value) -> Any:
    if value.is_word(BY_ORDER) or value.is_word("by_order"):
        return None
    return _not_negative(value) or ZERO


def written_law(value: Value) -> Any:
    """A number, an expression or a law, as it is written. Of a law's keys, only the names are checked."""
    if not isinstance(value.data, Mapping):
        return value.data if is_law(value) else as_written(value, "a number, an expression or a law")
    law_keys(value, "duration")
    return {key: as_written(each) for key, each in value.items()}


def _delay(value: Value) -> Any:
    return _not_negative(value) if isinstance(value.data, Real) else written_law(value)


def _servers(value: Value) -> Any:
    return math.inf if value.data == math.inf else whole(value, 1, MAX_COUNT)


_READERS = {
    "guard": _guard,
    "priority": as_written,
    "weight": _weight,
    "restarts": lambda value: [each.name() for each in several(value)],
    "delay": lambda value: per_colour(value, _delay, read_delay),
    "speed": lambda value: per_colour(value, _not_negative, Value.number),
    "memory": lambda value: value.choice(MEMORIES),
    "clock": Value.name,
    "servers": _servers,
    "contest": read_contest,
}
