"""Which numbers in a tree's laws become parameters of the model, for sweeps and studies of uncertainty."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from eoopn.formats.safe_xml import Element, origin, tag
from eoopn.formats.trees.openpsa.document import Definition, only
from eoopn.formats.trees.openpsa.functions import deviate_law
from eoopn.formats.trees.openpsa.quantity import Calculated, Quantity, Term
from eoopn.formats.trees.tree import TreeDraft


class LawArgument(NamedTuple):
    """A number in an event's law, and the expression that it comes from."""

    law: dict[str, Any]
    key: str
    event: str
    quantity: Quantity
    element: Element
    parameter: Definition | None = None
    """The parameter that is the whole expression."""


def keep_parameters(
    tree: TreeDraft, uses: Iterable[LawArgument], calculated_with: Container[Definition], names: Iterable[str]
) -> None:
    """Put names in the laws, in place of numbers that are parameters or are uncertain.

    A parameter keeps its name only if no calculation uses it, for a later change would not reach that.
    A tree inside a model keeps none of the `names` of its parameters, which might be the model's too.
    """
    taken, embedded = set(names), bool(tree.request.prefix)
    for use in uses:
        parameter, term = use.parameter, use.quantity.term
        if parameter and not (embedded or parameter in calculated_with or _like_number(parameter.name)):
            name, body = parameter.name, only(parameter.element, "expression")
            shared = False
        elif term:
            name, body = f"{use.event}.{use.key}", use.element
            while name in taken or _like_number(name):
                name = f"_{name}"
            shared = embedded or any(tag(each) == "define-parameter" for each in body.iterancestors())
        else:
            continue
        value: Any = use.quantity.value
        if term:
            value = (None if shared else _plain_law(body, term)) or Calculated(value, term)
        use.law[use.key] = tree.add("parameters", name, value, origin(body))


def _like_number(name: str) -> bool:
    return name[0].isdigit() or name[0] in "+-."


def _plain_law(body: Element, term: Term) -> dict[str, Any] | None:
    numbers = [each for each in term.arguments if not isinstance(each, Term)]
    is_plain = tag(body) == term.kind and term.kind.endswith("-deviate") and not term.inputs()
    return deviate_law(term.kind, numbers) if is_plain else None
