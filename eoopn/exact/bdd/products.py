"""Success as a sum of disjoint products, the formula of Jiang, Zhu and Li's equations 7 and 8."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact.bdd.minimal_sets import event_logic, minimal_sets, phases_of
from eoopn.model import Model
from eoopn.model.logic import has_negation

MAX_PATHS = 1000
MAX_TERMS = 10_000
Term = Mapping[str, bool]


@dataclass(frozen=True)
class DisjointProducts:
    """A sum of disjoint products, which `disjoint_products` returns. `str` gives it as a formula.

    Attributes:
        terms: The products, of which at most one holds. Each maps some names to True (up) or False (down).
    """

    terms: tuple[Term, ...]

    def evaluate(self, reliabilities: Mapping[str, float]) -> float:
        """The chance of success, given that of each name being up, independently.

        Args:
            reliabilities: For each name in the terms, the chance that it is up.

        Returns:
            The sum of the terms' chances.

        Raises:
            ModelError: A name has no reliability.

        Example:
            >>> import eoopn
            >>> phases = [{"name": "run", "duration": 1, "works": "a | b"}]
            >>> formula = eoopn.disjoint_products(eoopn.Model(components={"a": {}, "b": {}}, phases=phases))
            >>> formula.evaluate({"a": 0.5, "b": 0.5})
            0.75
        """
        for name in {name for term in self.terms for name in term}.difference(reliabilities):
            raise ModelError(f"no reliability is given for {name!r}{suggest(name, reliabilities)}")
        return math.fsum(
            math.prod(reliabilities[name] if up else 1 - reliabilities[name] for name, up in term.items())
            for term in self.terms
        )

    def __str__(self) -> str:
        products = (
            " ".join(f"R({name})" if up else f"(1 - R({name}))" for name, up in term.items()) or "1"
            for term in self.terms
        )
        return "\n+ ".join(products) or "0"


@checked
def disjoint_products(
    model: Model, *, mission: str | None = None, phase: str | None = None
) -> DisjointProducts:
    """One phase's reliability as a formula in those of its components: K1 + not K1 K2 + …, over its paths K.

    Args:
        model: The model. Its laws do not affect the formula.
        mission: The mission's name. It is needed unless `phase` or the model leaves only one.
        phase: The phase's name. It may be left out if the mission has only one.

    Returns:
        The formula, to print or to evaluate.

    Raises:
        ModelError: The mission or phase is unknown, or more than one fits.
        Unsupported: The logic has `not`, or more than 1,000 minimal paths or 10,000 terms.

    Example:
        >>> from eoopn import Model, disjoint_products
        >>> phases = [{"name": "run", "duration": 1, "works": "a | b"}]
        >>> print(disjoint_products(Model(components={"a": {}, "b": {}}, phases=phases)))
        R(a)
        + (1 - R(a)) R(b)
    """
    system = model.system
    phases = phases_of(system, mission, phase)
    if len(phases) > 1:
        raise ModelError(f"the formula is for one phase; name one of {', '.join(p.name for p in phases)}")
    works = event_logic(system, phases)
    if has_negation(works):
        raise Unsupported(f"phase {phases[0].name!r} has 'not', so its logic is no sum of minimal paths")
    family = minimal_sets(system, works)
    too_long = Unsupported(
        f"the formula for phase {phases[0].name!r} is too long: it has {family.count:,} paths"
    )
    if family.count > MAX_PATHS:
        raise too_long
    rank = {name: at for at, name in enumerate([*system.parts, *system.shocks])}
    paths = sorted(family, key=lambda path: (len(path), [rank[name] for name in path]))
    terms: list[Term] = []
    for at, path in enumerate(paths):
        own: list[Term] = [dict.fromkeys(path, True)]
        for earlier in paths[:at]:
            own = [part for term in own for part in _apart_from(term, earlier)]
            if len(terms) + len(own) > MAX_TERMS:
                raise too_long
        terms += own
    return DisjointProducts(
        tuple({name: term[name] for name in sorted(term, key=rank.__getitem__)} for term in terms)
    )


def _apart_from(term: Term, path: Sequence[str]) -> Iterator[Term]:
    """The term and not the path, split by which of the path's other members is the first that is down."""
    if not all(term.get(name, True) for name in path):
        yield term
        return
    for name in path:
        if name not in term:
            yield {**term, name: False}
            term = {**term, name: True}
