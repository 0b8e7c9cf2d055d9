"""Success logic as a graph of threshold gates. A name is true while its component or block is up.

Nodes are interned, so equal logic is the same object, and shared parts are stored and visited once.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Logic:
    """A leaf (`name`), a negation (`negated`, one input) or a gate: at least `need` of `inputs` are true.

    Build nodes with `leaf`, `negation` and `at_least`.
    """

    name: str | None = None
    need: int = 0
    inputs: tuple[Logic, ...] = ()
    negated: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        # A flat table, because pickle would recurse once per level of a deep tree.
        index = {node: at for at, node in enumerate(walk(self))}
        return _restore, ([(n.name, n.need, [index[i] for i in n.inputs], n.negated) for n in index],)

    def __repr__(self) -> str:
        return f"Logic(over {', '.join(names(self))})"


_interned: WeakValueDictionary[tuple[Any, ...], Logic] = WeakValueDictionary()


def _node(name: str | None, need: int, inputs: tuple[Logic, ...], negated: bool) -> Logic:
    key = (name, need, inputs, negated)
    return _interned.get(key) or _interned.setdefault(key, Logic(*key))


def _restore(table: list[tuple[str | None, int, list[int], bool]]) -> Logic:
    nodes: list[Logic] = []
    for name, need, inputs, negated in table:
        nodes.append(_node(name, need, tuple(nodes[at] for at in inputs), negated))
    return nodes[-1]


TRUE = _node(None, 0, (), False)
FALSE = _node(None, 1, (), False)


def leaf(name: str) -> Logic:
    """True while `name` is up."""
    return _node(name, 0, (), False)


def negation(logic: Logic) -> Logic:
    """True while `logic` is false."""
    if logic is TRUE or logic is FALSE:
        return FALSE if logic is TRUE else TRUE
    return logic.inputs[0] if logic.negated else _node(None, 0, (logic,), True)


def at_least(need: int, inputs: Iterable[Logic]) -> Logic:
    """True while `need` or more of `inputs` are. Constants are folded away."""
    given = tuple(inputs)
    need -= given.count(TRUE)
    rest = tuple(each for each in given if each is not TRUE and each is not FALSE)
    if need <= 0 or need > len(rest):
        return TRUE if need <= 0 else FALSE
    if need in (1, len(rest)):
        rest = tuple(dict.fromkeys(rest))
        need = min(need, len(rest))
    return rest[0] if len(rest) == 1 else _node(None, need, rest, False)


def all_of(inputs: Sequence[Logic]) -> Logic:
    """True while every input is."""
    return at_least(len(inputs), inputs)


def any_of(inputs: Iterable[Logic]) -> Logic:
    """True while some input is."""
    return at_least(1, inputs)


def walk(*roots: Logic) -> Iterator[Logic]:
    """Every node once, depth first, inputs before the gates that use them."""
    seen: set[Logic] = set()
    stack: list[tuple[Logic | None, Iterator[Logic]]] = [(None, iter(roots))]
    while stack:
        for node in stack[-1][1]:
            if node not in seen:
                seen.add(node)
                if node.inputs:
                    stack.append((node, iter(node.inputs)))
                    break
                yield node
        else:
            finished = stack.pop()[0]
            if finished is not None:
                yield finished


def fold(
    logic: Logic, on_leaf: Callable[[str], T], on_gate: Callable[[int, list[T]], T], on_not: Callable[..., T]
) -> T:
    """Compute a value bottom up. `TRUE` and `FALSE` reach `on_gate` as 0 and 1 of no inputs."""
    values: dict[Logic, T] = {}
    for node in walk(logic):
        if node.name is not None:
            values[node] = on_leaf(node.name)
        elif node.negated:
            values[node] = on_not(values[node.inputs[0]])
        else:
            values[node] = on_gate(node.need, [values[each] for each in node.inputs])
    return values[logic]


def names(*roots: Logic) -> tuple[str, ...]:
    """The leaves' names, in order of first appearance."""
    return tuple(node.name for node in walk(*roots) if node.name is not None)


def has_negation(logic: Logic) -> bool:
    """Whether a failure might make the logic true."""
    return any(node.negated for node in walk(logic))


def holds(logic: Logic, up: Container[str]) -> bool:
    """The logic's value when just the names in `up` are up."""
    return fold(logic, lambda name: name in up, lambda need, inputs: sum(inputs) >= need, lambda x: not x)


def substitute(logic: Logic, replacements: Mapping[str, Logic]) -> Logic:
    """The logic with some leaves replaced, for instance by `TRUE` or `FALSE`."""
    return fold(logic, lambda name: replacements.get(name) or leaf(name), at_least, negation)
