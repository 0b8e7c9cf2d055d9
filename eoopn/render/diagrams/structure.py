"""A phase's logic as the diagrams see it, cut into panels so that shared parts are drawn once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from eoopn.model import Model
from eoopn.model.logic import Logic, leaf, walk
from eoopn.model.names import block_body
from eoopn.model.networks import Network, read_network
from eoopn.reading.values import Value

_REPEATED, _PANEL, _DEPTH = 4, 48, 7
"""A shared gate over so few events is drawn again. A panel holds about so many events and levels."""


@dataclass(eq=False)
class LogicNode:
    """An event or a gate, in terms of success."""

    kind: str
    """One of event, constant, vote (`need` of the inputs work), not, standby, priority and network."""
    name: str = ""
    need: int = 0
    inputs: Sequence[LogicNode] = ()
    note: str = ""
    network: Network | None = None
    """For a network, whose links are the inputs."""
    apart: bool = field(default=False, init=False)
    """Whether it has a panel of its own, to which other panels refer by its name."""


class Structure:
    """The parts of a model's logic. With `networks`, those stay networks; otherwise they turn into gates."""

    def __init__(self, model: Model, *, networks: bool) -> None:
        self.system = system = model.system
        self.labels = {works: name for name, works in reversed(list(system.blocks.items()))}
        self.networks: dict[Logic, Network] = {}
        for name, block in Value(model.blocks).items() if networks else ():
            kind, body = block_body(block)
            if kind == "network" and system.blocks[name].inputs:
                self.networks[system.blocks[name]] = read_network(body)

    def panels(self, works: Logic) -> list[LogicNode]:
        """The top of the logic, then the parts that are drawn apart, in the order in which they are met."""
        (top,) = self._convert([works], {})
        order = list(_bottom_up(top))
        uses = Counter(each for part in order for each in part.inputs)
        size: dict[LogicNode, int] = {}
        depth: dict[LogicNode, int] = {}
        for part in order:
            for each in sorted(part.inputs, key=lambda each: -size[each]):
                crowded = size[each] > _REPEATED and sum(size[other] for other in part.inputs) > _PANEL
                shared = uses[each] > 1 and (size[each] > _REPEATED or depth[each] > 1)
                if each.inputs and (crowded or shared or depth[each] >= _DEPTH or part.kind == "network"):
                    each.apart, size[each], depth[each] = True, 1, 0
            size[part] = sum(size[each] for each in part.inputs) or 1
            depth[part] = max((depth[each] + 1 for each in part.inputs), default=0)
        apart = (each for part in order[::-1] for each in part.inputs if each.apart)
        panels = list(dict.fromkeys([top, *apart]))
        taken = {part.name for part in order}
        numbers = (name for number in range(1, 2 * len(order) + 1) if (name := f"G{number}") not in taken)
        for part in panels[1:]:
            part.name = part.name or next(numbers)
        return panels

    def _convert(self, roots: Collection[Logic], parts: dict[Logic, LogicNode]) -> list[LogicNode]:
        for node in walk(*roots):
            if node not in parts:
                parts[node] = self._part(node, parts)
        return [parts[root] for root in roots]

    def _part(self, node: Logic, parts: dict[Logic, LogicNode]) -> LogicNode:
        system, name = self.system, node.name or self.labels.get(node, "")
        if block := system.standby.get(node.name or ""):
            note = f"switch {block.switch:g}" if block.switch < 1 else ""
            return LogicNode("standby", name, block.need, self._convert(block.units.values(), parts), note)
        if gate := system.priority_and.get(node.name or ""):
            return LogicNode("priority", name, 1, self._convert(gate.inputs, parts))
        if node.name is not None:
            return LogicNode("event", name)
        # A network that is no more than one of its links is that link.
        links = self.networks[node].links if node in self.networks else {}
        carriers = [system.blocks.get(link) or leaf(link) for link in links]
        if carriers and all(node not in walk(each) for each in carriers):
            return LogicNode("network", name, 1, self._convert(carriers, parts), network=self.networks[node])
        if not node.inputs:
            return LogicNode("constant", "never works" if node.need else "always works", node.need)
        need, inputs = node.need, [parts[each] for each in node.inputs]
        if need in (1, len(inputs)) and not node.negated:
            inputs = _flattened(inputs, series=need > 1)
            need = len(inputs) if need > 1 else 1
        return LogicNode("not" if node.negated else "vote", name, need, inputs)


def _flattened(inputs: Sequence[LogicNode], *, series: bool) -> list[LogicNode]:
    """(a & b) & c as a & b & c, where the inner gate is small and has no name."""
    flat: list[LogicNode] = []
    for each in inputs:
        alike = each.kind == "vote" and each.need == (len(each.inputs) if series else 1)
        flat += each.inputs if alike and not each.name and len(each.inputs) <= _PANEL else [each]
    return flat


def _bottom_up(top: LogicNode) -> Iterator[LogicNode]:
    """Every part once, after its inputs. There is no recursion, since trees can be very deep."""
    seen, stack = {top}, [(top, reversed(top.inputs))]
    while stack:
        if part := next((each for each in stack[-1][1] if each not in seen), None):
            seen.add(part)
            stack.append((part, reversed(part.inputs)))
        else:
            yield stack.pop()[0]
