"""Open-PSA formulas as the text of fault-tree logic."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from eoopn.formats.safe_xml import Element, error, tag
from eoopn.formats.trees.openpsa.document import boolean, content, whole
from eoopn.formats.trees.openpsa.grammar import CONNECTIVES, REFERENCES
from eoopn.formats.trees.tree import ALWAYS, NEVER
from eoopn.model.syntax import MAX_NESTING


def references(formula: Element) -> Iterator[Element]:
    """The elements in a formula that name an event."""
    return (each for each in formula.iter() if tag(each) in REFERENCES)


def spell(formula: Element, event: Callable[[Element], str], block: Callable[[str], str]) -> str:
    """A formula's logic. `event` spells a reference; `block` names a part that is repeated or lies deep."""
    kind = tag(formula)
    if kind in (*REFERENCES, "constant"):
        return (ALWAYS if boolean(formula) else NEVER) if kind == "constant" else event(formula)
    arguments = content(formula)
    if not arguments or (kind == "not" and len(arguments) > 1) or (kind == "imply" and len(arguments) < 2):
        raise error(formula, f"<{kind}> cannot take {len(arguments)} arguments")
    too_deep = sum(1 for _ in formula.iterancestors()) % (MAX_NESTING // 3) == 0
    enclose = block if too_deep or kind in ("xor", "iff", "cardinality") else "({})".format
    inputs = []
    for each in arguments:
        text = spell(each, event, block)
        inputs.append(enclose(text) if tag(each) in CONNECTIVES else text)
    return _joined(formula, inputs, block)


def _joined(formula: Element, inputs: list[str], block: Callable[[str], str]) -> str:
    kind = tag(formula)
    if kind in ("and", "or"):
        return (" & " if kind == "and" else " | ").join(inputs)
    if kind in ("not", "nand", "nor"):
        return (" | " if kind == "nand" else " & ").join(f"not {each}" for each in inputs)
    if kind == "imply":  # a -> (b -> c)
        return " | ".join([*(f"not {each}" for each in inputs[:-1]), inputs[-1]])
    if kind in ("xor", "iff"):  # both are associative
        text = inputs[0]
        for at, other in enumerate(inputs[1:]):
            so_far = block(text) if at else text
            first, second = (f"not {other}", other) if kind == "xor" else (other, f"not {other}")
            text = f"{so_far} & {first} | not {so_far} & {second}"
        return text
    least, listed = whole(formula, "min"), ", ".join(inputs)
    most = whole(formula, "max") if kind == "cardinality" else len(inputs)
    if least > min(most, len(inputs)):
        raise error(
            formula, f"<{kind}> asks for at least {least} of at most {min(most, len(inputs))} arguments"
        )
    upper = f" & not atleast({most + 1}, {listed})" if most < len(inputs) else ""
    return f"atleast({least}, {listed}){upper}"
