"""The kinds of transition. All but `Delay` are instantaneous."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, ClassVar

from eoopn.calls import CallError
from eoopn.errors import NetError, suggest
from eoopn.petri.arcs import Arc, Binding, Clear, Input, Put
from eoopn.petri.comparison import Contest
from eoopn.petri.tokens import Match

Guard = Callable[[Binding], bool]
MEMORIES = ("restart", "carry", "calendar")
_OPTIONS = {
    **dict.fromkeys(("rate", "mean"), "; write Delay(…, delay={'rate': …}) or law=eoopn.Exponential(rate)"),
    **dict.fromkeys(("law", "delay", "time"), "; write Delay(…, law=…), with a law or a fixed time"),
    **dict.fromkeys(("speed", "memory", "clock", "servers"), "; only a Delay has it"),
    **dict.fromkeys(("chance", "probability"), "; write Probability(…, branches=[Branch(…), …])"),
    "weight": "; only And, Or and NofR have it",
    "when": "; only Or and NofR have it, since all the inputs of the others are needed",
}
"""What to say of an option that is given to the wrong kind of transition."""


class By:
    """A value per colour. Where one is allowed, a plain mapping is short for `By("id", mapping)`.

    Args:
        field: The field of a bound token by which the value is looked up.
        values: By that field's value.
        of: The name under which the token is bound; the first bound token by default.
    """

    def __init__(self, field: str, values: Mapping[Any, Any], *, of: str | None = None) -> None:
        if not (isinstance(field, str) and hasattr(values, "items")):
            raise NetError(f"write By(field, mapping), as in By('state', {{'new': 1}}); got {field!r} first")
        self.field, self.values, self.of = field, dict(values), of

    def __call__(self, binding: Binding) -> Any:
        if not binding:
            raise NetError("a value per colour needs a bound token; give a Read arc a name")
        token = binding[self.of or next(iter(binding))]
        key: Hashable = token.get(self.field)
        if key not in self.values and self.field not in (fields := token.to_dict()):
            raise NetError(f"{token!r} has no field {self.field!r}{suggest(self.field, fields)}")
        if key not in self.values:
            raise NetError(f"no value for the {self.field} of {token!r}{suggest(key, map(str, self.values))}")
        return self.values[key]


def _per_colour(value: Any) -> Any:
    return By("id", value) if isinstance(value, Mapping) else value


def _spells_a_law(law: Any) -> bool:
    """Whether a mapping is a law's keys, and not times by the ids of tokens."""
    keys = ("type", "rate", "mean")
    return isinstance(law, Mapping) and any(isinstance(law.get(key), str) for key in keys)


def _several(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


class Branch:
    """One outcome of a `Probability` transition.

    Args:
        chance: A number, an expression or a value per colour. One branch may have None, and gets what the
            others leave.
        arcs: Its `Put` arcs.
    """

    def __init__(self, chance: Any, *arcs: Put) -> None:
        self.chance, self.arcs = _per_colour(chance), arcs
        if isinstance(chance, Put):
            raise NetError("a branch takes its chance first, as in Branch(0.9, Put('up')); None is the rest")
        if not all(isinstance(arc, Put) for arc in arcs):
            raise NetError(f"a branch holds Put arcs only, got {arcs!r}")


class Transition:
    """What all kinds share. Each kind lists the arguments."""

    kind: ClassVar[str]
    votes: tuple[Input, ...] = ()
    """The inputs of which only `quorum` are needed."""
    quorum = 0
    weight: Any = None
    passes_on: Collection[str | None] = ()
    """As a file writes it: the bound tokens of which it puts several unasked. None is the first taken."""
    may_be_dead = False
    """Set by templates written for every model, of which one model may have no use for some transitions."""

    def __init__(
        self,
        name: str,
        *arcs: Arc,
        guard: Guard | str | None = None,
        priority: float | str = 0,
        restarts: Sequence[str] = (),
        branches: Sequence[Branch] = (),
        **unknown: Any,
    ) -> None:
        if not isinstance(name, str):
            kind = type(self).__name__
            raise NetError(f"{kind} takes its name first, as in {kind}('fail', Take('up'), …); got {name!r}")
        self.name, self.arcs = name, arcs
        # In a built net, text has become a number or a term.
        self.guard: Any = guard
        self.priority: Any = priority
        self.restarts, self.branches = tuple(_several(restarts)), tuple(_several(branches))
        for option in unknown:
            mend = _OPTIONS.get(option) or suggest(option, ("guard", "priority", "restarts", "branches"))
            raise CallError(f"transition {name!r}: {type(self).__name__} has no option {option!r}{mend}")
        for arc in arcs:
            if not isinstance(arc, (Input, Put, Clear)):
                mend = "; unpack a list with *" if isinstance(arc, list | tuple) else ""
                raise self.error(f"expected an arc (Take, Read, Inhibit, Put or Clear), got {arc!r}{mend}")
        if isinstance(guard, Match):
            raise self.error("a Match goes on an arc, as in Take('place', Match(…)), and is no guard")
        if not (guard is None or isinstance(guard, str) or callable(guard)):
            raise self.error(
                "a guard is a condition as text, such as 'down >= 2', or a function of the binding"
            )
        if not (isinstance(priority, str) or (isinstance(priority, int | Real) and math.isfinite(priority))):
            raise self.error(f"the priority must be a finite number, got {priority!r}")
        if not all(isinstance(branch, Branch) for branch in self.branches):
            raise self.error("it needs a list of Branch objects")
        if sum(branch.chance is None for branch in self.branches) > 1:
            raise self.error("only one branch can have the chance that is left")

    def error(self, cause: str) -> NetError:
        """An error that names this transition."""
        return NetError(f"transition {self.name!r}: {cause}")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


class And(Transition):
    """An immediate transition: it fires at once when all its inputs allow.

    Args:
        name: Distinct within its net.
        arcs: `Take`, `Read`, `Inhibit`, `Put` and `Clear` arcs.
        weight: Transitions of one priority that have one are drawn at random, in proportion to it. It
            may be an expression, and while that is 0 the transition does not fire.
        options: `guard`, a condition as text or a function of the binding alone, which says whether it may
            fire; `priority`, the highest of which goes first at one instant; `restarts`, the delays of its
            subnet whose clocks it sets back; and `branches`, as for `Probability`.
    """

    kind = "and"

    def __init__(self, name: str, *arcs: Arc, weight: float | str | None = None, **options: Any) -> None:
        super().__init__(name, *arcs, **options)
        if not isinstance(weight, str | None) and not (isinstance(weight, Real) and 0 < weight < math.inf):
            raise self.error(f"the weight must be above 0, got {weight!r}")
        self.weight = weight


class NofR(And):
    """A voting transition: it fires at once when enough of its inputs allow, and uses the first that do.

    Args:
        name: Distinct within its net.
        n: How many of the inputs in `arcs` are needed.
        arcs: `Take`, `Read`, `Inhibit`, `Put` and `Clear` arcs.
        when: Inputs that are all needed as well.
        options: As for `And`.
    """

    kind = "n-of-r"

    def __init__(self, name: str, n: int, *arcs: Arc, when: Sequence[Input] = (), **options: Any) -> None:
        super().__init__(name, *_several(when), *(a for a in arcs if not isinstance(a, Input)), **options)
        self.votes, self.quorum = tuple(arc for arc in arcs if isinstance(arc, Input)), n
        if isinstance(n, Input | Put | Clear):
            raise self.error("the number needed comes after the name, as in NofR('vote', 2, Read('a'), …)")
        if not isinstance(n, int) or not 1 <= n <= len(self.votes):
            raise self.error(f"it cannot need {n!r} of {len(self.votes)} inputs")


class Or(NofR):
    """Fires at once when any one of its inputs allows, and uses the first that does.

    Args:
        name: Distinct within its net.
        arcs: `Take`, `Read`, `Inhibit`, `Put` and `Clear` arcs.
        options: As for `And`, and `when`: inputs that are all needed as well.
    """

    kind = "or"

    def __init__(self, name: str, *arcs: Arc, **options: Any) -> None:
        super().__init__(name, 1, *arcs, **options)


class Probability(Transition):
    """Fires at once, along a branch that is drawn at random.

    Args:
        name: Distinct within its net.
        arcs: Those that all branches share.
        branches: Their chances add up to 1.
        options: `guard`, `priority` and `restarts`, as for `And`.
    """

    kind = "probability"

    def __init__(self, name: str, *arcs: Arc, branches: Sequence[Branch], **options: Any) -> None:
        super().__init__(name, *arcs, branches=branches, **options)
        if not self.branches:
            raise self.error("it needs a list of Branch objects")


class Delay(Transition):
    """A timed transition: it fires when its clock runs out.

    Args:
        name: Distinct within its net.
        arcs: `Take`, `Read`, `Inhibit`, `Put` and `Clear` arcs.
        law: A law, a fixed time or a value per colour. A time may be an expression.
        delay: In place of `law`, as a net file writes it: a fixed time, or a law's keys, such as
            `{"rate": "lam * up"}`. An exponential law follows the marking, and any other is read when its
            clock starts.
        speed: How fast the clock ages: a number, an expression or a value per colour.
        memory: What an interrupted clock keeps: nothing ("restart"), its cumulative hazard ("carry") or its
            age ("calendar").
        clock: Transitions of one subnet that name the same clock share that memory.
        servers: How many sets of equal tokens it serves at once, each with its own clock; may be `math.inf`.
        options: `guard`, `priority`, `restarts` and `branches`, as for `And`.
    """

    kind = "delay"

    def __init__(
        self,
        name: str,
        *arcs: Arc,
        law: Any = None,
        delay: Any = None,
        speed: Any = 1.0,
        memory: str = "restart",
        clock: str | None = None,
        servers: float | str = 1,
        **options: Any,
    ) -> None:
        super().__init__(name, *arcs, **options)
        if (law is None) == (delay is None):
            raise CallError(f"transition {name!r}: a Delay needs law=, a law or a fixed time, or else delay=")
        self.law = delay if law is None else law if _spells_a_law(law) else _per_colour(law)
        """A mapping here is a law as a file writes it."""
        self.speed, self.memory, self.clock = _per_colour(speed), memory, clock
        self.servers: Any = servers
        if memory not in MEMORIES:
            raise self.error(f"unknown memory {memory!r}{suggest(memory, MEMORIES)}")
        if not isinstance(clock, str | int | None):
            raise self.error(f"a clock is given by its name, got {clock!r}")
        if clock is not None and memory == "restart":
            raise self.error("a shared clock needs the memory 'carry' or 'calendar'")
        if not (
            isinstance(servers, str) or servers == math.inf or (isinstance(servers, int) and servers >= 1)
        ):
            raise self.error(f"servers must be a whole number above 0, or math.inf; got {servers!r}")


class Compare(Transition):
    """The comparison transition: it fires at once whenever allocating resources anew would change a token.

    Args:
        name: Distinct within its net.
        arcs: They may test and put, but not take or bind.
        contest: Who claims which resources, and by what rule.
        options: `guard`, `priority` and `restarts`, as for `And`.
    """

    kind = "comparison"

    def __init__(self, name: str, *arcs: Arc, contest: Contest, **options: Any) -> None:
        super().__init__(name, *arcs, **options)
        if not isinstance(contest, Contest):
            raise self.error(f"contest= takes a Contest, got {contest!r}")
        if self.branches:
            raise self.error("a comparison has no branches")
        self.contest = contest
