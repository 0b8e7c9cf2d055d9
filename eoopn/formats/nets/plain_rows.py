"""Rows that follow the marking, as rows that do not, where arcs and servers can say just the same.

A bound on a place's tokens is a read or inhibitor arc, a rate in proportion to the tokens served is several
servers, and the branches of an exponential delay are rivals that share its rate.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, fields

from eoopn.engine.states.cells import MarkingVector, Test
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.expressions.terms import NoValue, Operation, Term, apply, is_constant, substitute
from eoopn.formats.nets.variants import lost
from eoopn.laws import Exponential
from eoopn.petri import Delay
from eoopn.petri.formulas import TokenCount
from eoopn.petri.varying import rate_of
from eoopn.reading.laws import VaryingLaw

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_NEVER = Test((), 1)


@dataclass(eq=False, slots=True)
class _PlainRow(FlatMode):
    """Its servers may stand for a factor of its transition's rate."""

    served: float = 1

    @property
    def servers(self) -> float:
        return self.served


def make_plain(flat: FlatNet) -> None:
    """Leave no term in the rows or the stop. Raises `Unsupported`, naming what cannot do without one."""
    rows = (_plain(row, flat.cells) for row in flat.rows)
    flat.rows = [row for row in rows if _NEVER not in row.tests]
    if flat.net.stop_condition is not None:
        tests = _tests(flat.net.stop_condition, flat.cells)
        if tests is None or len(tests) != 1 or tests[0].fewer:
            raise lost("the net's stop condition is not just that one place has at least so many tokens")
        flat.stop = tests[0]


def _plain(given: FlatMode, cells: MarkingVector) -> _PlainRow:
    row = _PlainRow(**{each.name: getattr(given, each.name) for each in fields(FlatMode)})
    node, name = row.mode.node, f"transition {row.mode.node.path!r}"
    for place, _, count in (*row.mode.takes(), *row.puts):
        if not is_constant(count):
            raise lost(f"the count of {name} at place {cells.places[place].name!r} follows the marking")
    if not is_constant(row.chance):
        raise lost(f"the chances of the branches of {name} follow the marking")
    if isinstance(node.transition, Delay):
        _settle_timing(row, row.mode.value(node.transition.servers, "servers"), cells, name)
    elif not is_constant(row.weight):
        raise lost(f"the weight of {name} follows the marking")
    if (tests := _tests(row.condition, cells)) is None:
        what = "the guard, or an arc's count," if node.counted else "the guard"
        raise lost(
            f"{what} of {name} says more than that single places have at least or at most so many tokens"
        )
    row.tests, row.condition = [*row.tests, *tests], 1.0
    return row


def _settle_timing(row: _PlainRow, servers: Term, cells: MarkingVector, name: str) -> None:
    if not is_constant(servers):
        raise lost(f"the number of servers of {name} follows the marking")
    takes, rate = row.mode.takes(), rate_of(row.law)
    row.served = servers if takes and servers else 1
    row.weight = row.weight if servers else 0.0
    if row.served != 1 and takes != row.mode.bound_takes():
        raise lost(f"{name} has several servers, and takes a count that depends on a token")
    if rate is None:
        if isinstance(row.law, VaryingLaw) or not is_constant(row.weight):
            what = "delay" if isinstance(row.law, VaryingLaw) else "speed"
            raise lost(f"the {what} of {name} follows the marking")
        if row.served != 1 or row.chance != 1:
            what = "several servers" if row.served != 1 else "branches"
            raise lost(f"{name} has {what}, and its law {row.law} is not exponential")
        return
    if is_constant(rate) and is_constant(row.weight):
        row.weight *= row.chance
        return
    scale, powers = _factors(apply("*", rate, row.weight))
    if scale and powers:
        most = _servers_for(powers, row, cells) if servers == 1 else None
        if most is None:
            raise lost(f"the rate of {name} follows the marking, and not just the tokens that it serves")
        row.served = most
    row.law, row.weight = Exponential(scale), row.chance


def _factors(term: Term) -> tuple[float, dict[Term, int]]:
    """A product as a number, 0 or more, and the powers of its other factors."""
    if is_constant(term) and term >= 0:
        return term, {}
    name = term.name if isinstance(term, Operation) else ""
    if name not in ("*", "/", "not negative", "positive") or (name != "*" and term.operands[-1] == 0):
        return 1.0, {term: 1}
    scale, powers = 1.0, Counter[Term]()
    for at, (number, more) in enumerate(map(_factors, term.operands)):
        divides = name == "/" and at > 0
        if not number:  # it is left to the engines to say what has no value
            return (1.0, {term: 1}) if divides or name == "positive" else (0.0, {})
        scale = scale / number if divides else scale * number
        (powers.subtract if divides else powers.update)(more)
    return scale, dict(powers)


def _servers_for(powers: dict[Term, int], row: FlatMode, cells: MarkingVector) -> float | None:
    """The servers that `p` or `min(p, k)` stands for, where all that is taken is one token of p."""
    takes, most = row.mode.takes(), math.inf
    if list(powers.values()) != [1] or len(takes) != 1 or row.mode.needs().get(takes[0][:2]) != 1:
        return None
    (factor,) = powers
    if isinstance(factor, Operation) and factor.name == "min" and len(factor.operands) == 2:
        factor, most = sorted(factor.operands, key=is_constant)
        if not (is_constant(most) and most >= 1 and most == int(most)):
            return None
    fits = isinstance(factor, TokenCount) and cells.counting(factor) == [cells.number[takes[0][:2]]]
    return most if fits else None


def _tests(condition: Term, cells: MarkingVector) -> list[Test] | None:
    """Tests that all hold just where the condition does, if there are such."""
    try:
        return _bounds(substitute(condition, lambda leaf: leaf if cells.counting(leaf) else 0.0), True, cells)
    except NoValue:
        return None


def _bounds(term: Term, holds: bool, cells: MarkingVector) -> list[Test] | None:
    if is_constant(term):
        return [] if bool(term) == holds else [_NEVER]
    name, operands = (term.name, term.operands) if isinstance(term, Operation) else ("!=", (term, 0.0))
    if name in ("number", "not"):
        return _bounds(operands[0], holds == (name == "number"), cells)
    if name == ("and" if holds else "or") or (name in ("and", "or") and len(operands) == 1):
        parts = [_bounds(each, holds, cells) for each in operands]
        return None if None in parts else [test for part in parts for test in part or ()]
    if name not in _OPPOSITES:
        return None
    if is_constant(operands[0]):
        name, operands = _MIRRORED[name], operands[::-1]
    if not (isinstance(operands[0], TokenCount) and is_constant(operands[1])):
        return None
    return _compared(tuple(cells.counting(operands[0])), name if holds else _OPPOSITES[name], operands[1])


def _compared(cells: tuple[int, ...], sign: str, number: float) -> list[Test] | None:
    if sign == "!=":
        return [Test(cells, 1)] if number == 0 else None
    least = {">": math.floor(number) + 1, ">=": math.ceil(number), "==": math.ceil(number)}.get(sign, 0)
    bar = {"<": math.ceil(number), "<=": math.floor(number) + 1, "==": math.floor(number) + 1}.get(sign)
    if bar is not None and bar <= max(least, 0):
        return [_NEVER]
    return [Test(cells, least)] * (least > 0) + ([] if bar is None else [Test(cells, bar, True)])
