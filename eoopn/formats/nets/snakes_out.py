"""From a net to a SNAKES net.

SNAKES finds the bindings and moves the tokens by its own rules, and none of `petri.modes` is used, so that it
can judge the token game. It evaluates its arcs as Python; they are made only of names that are made up here.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from eoopn.calls import checked
from eoopn.expressions.terms import Term, is_constant
from eoopn.formats.nets.omissions import warn_of_omissions
from eoopn.formats.nets.snakes_places import SnakesPlaces, import_snakes
from eoopn.petri import Compare, Inhibit, Net, Put, Take, Token
from eoopn.petri.arcs import Binding, Input
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import bind, places_in
from eoopn.petri.inscriptions import colour_of
from eoopn.petri.nodes import Link, Node
from eoopn.petri.tokens import ANY, PLAIN


@checked
def to_snakes(net: Net | BuiltNet) -> Any:
    """Convert a net to a SNAKES net with the same firings. SNAKES knows no time, chance or priority.

    Nodes are named by their paths. Plain tokens are `dot`, and others stay `Token`s. A transition becomes
    "PATH//votes 0 2" for each choice of inputs that bind, and "PATH//branch 1" for each branch. A place that
    keeps its tokens in order has a twin, "PATH//order", which holds them as one tuple. Expressions over the
    marking are worked out by functions that the SNAKES net calls. Measures and parameters are left out, with
    a warning.

    Args:
        net: The net, built or not.

    Returns:
        A `snakes.nets.PetriNet`.

    Raises:
        Unsupported: SNAKES is not installed.
        NetError: The net is badly wired.

    Example:
        >>> import eoopn
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net("pump")
        >>> _ = net.place("up", tokens=1), net.place("down")
        >>> _ = net.add(Delay("fail", Take("up"), Put("down"), law=eoopn.Exponential(0.01)))
        >>> len(eoopn.to_snakes(net).transition("fail").modes())
        1
    """
    built, sn = net.build(), import_snakes()
    target = SnakesPlaces(built, sn)
    for node in built.nodes:
        binding_votes = any(link.arc.binds for link in node.votes)
        choices = combinations(range(len(node.votes)), node.transition.quorum) if binding_votes else [()]
        for chosen, branch in product(choices, range(len(node.branches)) or [None]):
            _SnakesTransition(target, node, chosen, branch).add()
    warn_of_omissions(net, "SNAKES")
    return target.net


class _SnakesTransition:
    """In expressions, `p3` is all that place 3 holds, `o3` is its order, and `x0` is a bound token."""

    def __init__(self, target: SnakesPlaces, node: Node, chosen: Sequence[int], branch: int | None) -> None:
        self.target, self.sn, self.node = target, target.sn, node
        self.name = node.path + (f"//votes {' '.join(map(str, chosen))}" if chosen else "")
        self.name += "" if branch is None else f"//branch {branch}"
        self.guards: list[str] = []
        self.seen: set[int] = set()
        self.drawn: dict[int, list[tuple[str, bool]]] = defaultdict(list)
        """By place: a variable or "dot", and whether it is taken."""
        self.put: dict[int, list[str]] = defaultdict(list)
        self.counted: dict[int, list[str]] = defaultdict(list)
        """By place, the lists of tokens that arcs with varying counts take."""
        self.bound: dict[str, str] = {}
        self.first_taken = ""
        for link in (*(node.votes[at] for at in chosen), *node.inputs):
            if link.arc.binds:
                self._bind(link)
            else:
                self.guards.append(self._test(link))
        self._check_takes()
        if node.votes and not chosen:
            self.guards.append(f"sum([{', '.join(map(self._test, node.votes))}]) >= {node.transition.quorum}")
        if target.built.stop:
            self.guards.append(f"not {self._test(target.built.stop)}")
        if (stop := target.built.stop_condition) is not None:
            self.guards.append(f"not {self._term(stop, None, places_in(stop))}")
        if (guard := node.transition.guard) is not None:
            self.guards.append(self._call(guard) if callable(guard) else f"{self._value(guard)} != 0")
        self._add_counted()
        if (weight := node.transition.weight) is not None and not (is_constant(weight) and weight > 0):
            self.guards.append(f"{self._value(weight)} > 0")
        self._add_outputs(branch)

    def _contents(self, place: int, oldest: bool = False) -> str:
        self.seen.add(place)
        return f"o{place}[:1]" if oldest and place in self.target.ordered else f"p{place}"

    def _test(self, link: Link[Input]) -> str:
        arc, place = link
        tokens = self._contents(place, arc.oldest)
        count = (
            f"len({tokens})" if arc.match == ANY else f"count({tokens}, {self.target.constant(arc.match)})"
        )
        bound = self._count(arc.count)
        if not isinstance(arc, Inhibit):
            return f"({count} >= {bound})"
        return f"({count} < {bound})" if is_constant(arc.count) else f"(not 0 < {bound} <= {count})"

    def _add_counted(self) -> None:
        """The arcs whose counts vary. A place that they take from is rewritten whole."""
        taken: list[tuple[Token, Term]] = []
        for link in self.node.counted:
            if isinstance(arc := link.arc, Take):
                taken.append((colour := colour_of(arc.match), arc.count))
                self.counted[link.place].append(
                    f"emit({self.target.constant(colour)}, {self._count(arc.count)})"
                )
            else:
                self.guards.append(self._test(link))
        self.guards += [f"has({self._contents(place)}, {self._taken(place)})" for place in self.counted]

        def first(binding: Binding) -> Token:
            return next((colour for colour, count in taken if bind(count, binding)), PLAIN)

        if taken and not self.first_taken:
            self.first_taken = f"emit({self._call(first)}, 1)[0]"

    def _taken(self, place: int) -> str:
        names = [name for name, is_taken in self.drawn[place] if is_taken]
        return " + ".join([f"[{', '.join(names)}]", *self.counted.get(place, ())])

    def _bind(self, link: Link[Input]) -> None:
        (arc, place), start = link, sum(map(len, self.drawn.values()))
        names = ["dot" if place in self.target.plain else f"x{start + at}" for at in range(arc.count)]
        self.drawn[place] += [(name, isinstance(arc, Take)) for name in names]
        self.bound[arc.binds or ""] = names[0]
        if arc.match != ANY:
            self.guards.append(
                f"count([{', '.join(names)}], {self.target.constant(arc.match)}) == {arc.count:d}"
            )
        if arc.oldest:
            self.guards.append(f"{names[0]} in {self._contents(place, True)}")
        if len(set(names)) > 1:  # each draw once, with the token that fires first in front
            self.guards.append(" <= ".join(f"inner({name}).order" for name in names))
        if isinstance(arc, Take):
            self.first_taken = self.first_taken or names[0]
        else:
            self._need(place, names)

    def _check_takes(self) -> None:
        """The variables of a place that is rewritten whole only test, so two of them could bind one token."""
        for place, drawn in self.drawn.items():
            taken = [name for name, is_taken in drawn if is_taken]
            if place in self.node.clears or self.target.built.places[place].capacity:
                self._need(place, taken)

    def _need(self, place: int, names: list[str]) -> None:
        if len(names) > 1:
            held, listed = self._contents(place), f"[{', '.join(names)}]"
            self.guards += [f"{held}({name}) >= {listed}.count({name})" for name in dict.fromkeys(names)]

    def _binding(self) -> str:
        pairs = (f"{self.target.constant(name)}: inner({variable})" for name, variable in self.bound.items())
        return f"{{{', '.join(pairs)}}}"

    def _call(self, function: Any) -> str:
        return f"{self.target.constant(function)}({self._binding()})"

    def _term(self, given: Any, node: Node | None, places: set[int]) -> str:
        held = ", ".join(f"{place}: {self._contents(place)}" for place in sorted(places))
        constant = self.target.constant
        return f"value({constant(node)}, {constant(given)}, {self._binding()}, {{{held}}})"

    def _value(self, given: Any) -> str:
        """A constant, a term, or a value per colour, which may be any of the transition's terms."""
        if not callable(given) and is_constant(given):
            return self.target.constant(given)
        terms = self.node.formulas() if callable(given) else [given]
        return self._term(given, self.node, set[int]().union(*map(places_in, terms)))

    def _count(self, count: Term) -> str:
        return f"{count:d}" if is_constant(count) else f"int({self._value(count)})"

    def _add_outputs(self, branch: int | None) -> None:
        node, transition, puts = self.node, self.node.transition, list(self.node.puts)
        if isinstance(transition, Compare) and node.board is not None:
            verdict = f"verdict({self.target.constant(transition.contest)}, {self._contents(node.board)})"
            self.guards.append(f"len({verdict}) > 0")
            self.put[node.board].append(verdict)
        if branch is not None:
            puts += node.branches[branch]
            given = [each.chance for each in transition.branches]
            texts = [self._value(0.0 if each is None else each) for each in given]
            left = f"{self.target.constant(math.fsum)}([{', '.join(texts)}]) < 1"
            self.guards.append(left if given[branch] is None else f"{texts[branch]} > 0")
        for arc, place in puts:
            self.put[place].append(self._output(arc))

    def _output(self, arc: Put) -> str:
        if arc.token is None or arc.token is PLAIN:
            token = "dot" if arc.token else self.first_taken or "dot"
            if not arc.set:
                return f"[{token}] * {self._count(arc.count)}"
        else:
            token = self._call(arc.token) if callable(arc.token) else self.target.constant(arc.token)
        if arc.set:
            pairs = (f"{self.target.constant(name)}: {self._value(each)}" for name, each in arc.set.items())
            token = f"changed({token}, {{{', '.join(pairs)}}})"
        return f"emit({token}, {self._count(arc.count)})"

    def add(self) -> None:
        sn, net = self.sn, self.target.net
        net.add_transition(sn.Transition(self.name, sn.Expression(" and ".join(self.guards) or "True")))
        for place in sorted({*self.seen, *self.drawn, *self.put, *self.node.clears}):
            self._connect(place)
        if not net.transition(self.name).input():  # SNAKES finds no mode for a transition without an input
            net.add_place(sn.Place(source := f"{self.name}//source", [sn.dot]))
            net.add_input(source, self.name, sn.Test(sn.Value(sn.dot)))

    def _connect(self, number: int) -> None:
        """SNAKES allows one arc each way. A place whose tokens are cleared or replaced is rewritten whole."""
        sn, net, place = self.sn, self.target.net, self.target.built.places[number]
        drawn, cleared, ordered = (
            self.drawn[number],
            number in self.node.clears,
            number in self.target.ordered,
        )
        taken = [name for name, is_taken in drawn if is_taken]
        put = " + ".join(self.put[number])
        whole = (
            cleared
            or number in self.counted
            or ((place.kind == "broadcast" or place.capacity) and (put or taken))
        )
        labels = [
            (sn.Value(sn.dot) if name == "dot" else sn.Variable(name), is_taken) for name, is_taken in drawn
        ]
        parts = [label if is_taken and not whole else sn.Test(label) for label, is_taken in labels]
        if whole or number in self.seen:
            parts.append(sn.Flush(f"p{number}") if whole else sn.Test(sn.Flush(f"p{number}")))
        if parts:
            net.add_input(place.name, self.name, parts[0] if len(parts) == 1 else sn.MultiArc(parts))
        if ordered and (whole or number in self.seen):
            order = sn.Variable(f"o{number}")
            net.add_input(f"{place.name}//order", self.name, order if whole else sn.Test(order))
        if whole:
            before = "[], []" if cleared else f"{'o' if ordered else 'p'}{number}, {self._taken(number)}"
            put = f"after({self.target.constant(place)}, {before}, {put or '[]'})"
            if ordered:
                net.add_output(f"{place.name}//order", self.name, sn.Flush(f"[tuple({put})]"))
        if put:
            net.add_output(place.name, self.name, sn.Flush(put))
