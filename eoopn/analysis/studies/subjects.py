"""What a study varies: a model or a net, and the figures of it that are wanted."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, Self

from eoopn.analysis.nets.questions import Asked, Questions, place_figures
from eoopn.errors import EoopnError, ModelError, NetError, suggest, warn
from eoopn.laws import Law
from eoopn.model import Model, unused
from eoopn.model.advice import at_their_means, cautions
from eoopn.petri.net import Net
from eoopn.petri.rewards import MEASURE_KINDS, Reward
from eoopn.petri.unused import hidden_parameters, unused_parameters
from eoopn.reading.uses import texts_in

Chosen = Iterable[str] | Mapping[str, Any]
"""The names of measures or, for a net, measures of one's own as `eoopn.measure` takes them."""
Scope = str | None
"""A mission's name, or None for the system."""
NUDGE = math.sqrt(2) * 1e-3
"""No round multiple of this is whole."""


class Subject(ABC):
    """A model or net, with its parameters worked out.

    Attributes:
        measures: The names of those that were chosen; None for the usual figures.
        changed: The values that a study has set, for messages.
        parameters, uncertain, written: The parameters' values, the laws of some, and all as they are written.
    """

    noun: str
    name: str
    time_unit: str
    parameters: Mapping[str, float]
    uncertain: Mapping[str, Law]
    written: Mapping[str, Any]
    measures: Chosen | None
    changed: str = ""

    @property
    def by_measure(self) -> bool:
        """Whether its studies give measures by name, and not a model's reliability with all its parts."""
        return self.measures is not None

    def set(self, values: Mapping[str, Any]) -> Self:
        """With other values of some parameters. An error says which were at fault."""
        changed = shown(values)
        with _blaming(changed if values.keys() <= self.parameters.keys() else ""):
            variant = self._with(values)
        variant.changed = changed
        return variant

    def blamed(self) -> AbstractContextManager[None]:
        """A context in which errors say which variant this is."""
        return _blaming(self.changed)

    def accepts(self, parameter: str, value: float) -> bool:
        """Whether it is valid with that value."""
        try:
            self._with({parameter: value})
        except (ModelError, NetError):
            return False
        return True

    def must_be_whole(self, parameter: str, value: float) -> bool:
        """Whether a parameter counts something, such as spares, judged next to a value that is valid."""
        if any(self.accepts(parameter, value + step) for step in (NUDGE, -NUDGE)):
            return False
        return float(value).is_integer() or self.accepts(parameter, math.ceil(value))

    def warn_of_unused(self, names: Sequence[str]) -> None:
        """Call it once these are set, since that may take away the only use of one of them."""
        for name in self._unused(names):
            warn(f"varying {name!r} has no effect: nothing uses it")

    def units(self) -> dict[str, str]:
        """The units that its parameters' values are labelled with, for those that have one."""
        return {}

    def error_at(self, parameter: str, cause: str) -> EoopnError:
        """An error that points at a parameter."""
        return ModelError(cause, path=("parameters", parameter))

    @abstractmethod
    def cautions(self, varied: Container[str] = ()) -> list[str]:
        """The notes that go with all its figures."""

    @abstractmethod
    def wanted(self) -> Mapping[str, Any]:
        """The measures by name. One that this variant does not have is None."""

    @abstractmethod
    def unknown(self, measure: str) -> EoopnError:
        """The error for a measure that it does not have."""

    @abstractmethod
    def _with(self, values: Mapping[str, Any]) -> Self: ...

    @abstractmethod
    def _unused(self, names: Sequence[str]) -> list[str]: ...


class ModelSubject(Subject):
    """Its measures are named as the columns of a sweep's table: `reliability`, `MISSION:unreliability`."""

    noun = "model"

    def __init__(self, model: Model, measures: Chosen | None = None) -> None:
        self.model, self.measures, self.system = model, measures, (system := model.system)
        self.name, self.time_unit, self.written = (
            system.name,
            system.time_unit,
            unused.written_parameters(model),
        )
        self.parameters, self.uncertain = system.parameters, system.uncertain

    def cautions(self, varied: Container[str] = ()) -> list[str]:
        return cautions(self.system, varied)

    def wanted(self) -> dict[str, tuple[Scope, str] | None]:
        figures = self._figures()
        return {name: figures.get(name) for name in self.measures or ()}

    def unknown(self, measure: str) -> EoopnError:
        return ModelError(f"unknown measure {measure!r}{suggest(measure, self._figures())}")

    def _figures(self) -> dict[str, tuple[Scope, str]]:
        return {
            field if scope is None else f"{scope}:{field}": (scope, field)
            for scope in (None, *self.system.missions)
            for field in ("reliability", "unreliability")
        }

    def _with(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.model.set(values), self.measures)

    def _unused(self, names: Sequence[str]) -> list[str]:
        return unused.unused_parameters(self.model, names)


class NetSubject(Subject):
    """A measure is one of the net's own, `tokens:PLACE`, or a kind and its text, as in `mean:up + down`."""

    noun = "net"

    def __init__(self, net: Net, measures: Chosen | None = None, until: float | str = math.inf) -> None:
        self.net, self.measures, self.until, self.built = net, measures, until, (built := net.build())
        self.name, self.time_unit, self.written = net.name, built.scope.time_unit, net.parameters
        self.parameters, self.uncertain = built.scope.parameters, built.uncertain

    @property
    def by_measure(self) -> bool:
        return True

    def cautions(self, varied: Container[str] = ()) -> list[str]:
        return at_their_means(self.uncertain, varied)

    def units(self) -> dict[str, str]:
        units = {"time": self.time_unit, "rate": f"per {self.time_unit}"} if self.time_unit else {}
        return {name: units[each] for name, each in self.built.scope.dimensions.items() if each in units}

    def error_at(self, parameter: str, cause: str) -> EoopnError:
        line = self.net.lines.get(("parameters", parameter))
        return NetError(f"parameter {parameter!r}: {cause}", file=self.net.file, line=line)

    def wanted(self) -> dict[str, Any]:
        if isinstance(self.measures, Mapping):
            return dict(self.measures)
        if self.measures is None:
            nodes = {} if self.built.measures or _has_measures(self.net) else place_figures(self.built)
            return self.built.measures | {f"{group}:{path}": each for (group, path), each in nodes.items()}
        found: dict[str, Reward | None] = dict.fromkeys(self.measures)
        for name in found:
            with suppress(NetError):
                found[name] = self._reward(name)
        return found

    def asked(self) -> Asked:
        """Those of the measures that this variant has."""
        return {name: each for name, each in self.wanted().items() if each is not None}

    def questions(self) -> Questions:
        """What a simulation is to answer."""
        return Questions(self.built, self.asked(), self.until)

    def unknown(self, measure: str) -> EoopnError:
        try:
            self._reward(measure)
        except NetError as error:
            return error
        raise AssertionError(measure)

    def _reward(self, name: str) -> Reward:
        built, (kind, colon, text) = self.built, (part.strip() for part in name.partition(":"))
        if name in built.measures:
            return built.measures[name]
        if colon and kind in MEASURE_KINDS:
            return built.reward(name, {kind: text})
        if colon and kind == "tokens":
            quote = "'" if '"' in text else '"'
            found = built.reward(name, {"mean": f"tokens({quote}{text}{quote})"})
            return Reward("mean", text, found.term)
        for group, paths in (("tokens", built.place_numbers), ("firings", built.node_numbers)):
            if name in paths:
                return self._reward(f"{group}:{name}")
        hint = suggest(name, built.measures)
        if "did you mean" not in hint:
            hint += "; a measure may also be tokens:PLACE, firings:TRANSITION, or such as 'mean:a + b'"
        raise NetError(f"unknown measure {name!r}{hint}", file=self.net.file)

    def _with(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.net.set(values), self.measures, self.until)

    def warn_of_unused(self, names: Sequence[str]) -> None:
        super().warn_of_unused(names)
        for caution in hidden_parameters(self.net, names).values():
            warn(caution)

    def _unused(self, names: Sequence[str]) -> list[str]:
        measures = self.measures.values() if isinstance(self.measures, Mapping) else self.measures or ()
        return unused_parameters(self.net, names, also=texts_in([self.until, *measures]))


def _has_measures(net: Net) -> bool:
    """Even in a subnet of which this variant has no copy."""
    return bool(net.measures) or any(map(_has_measures, net.subnets.values()))


def subject_of(
    given: Model | Net | Subject, measures: Chosen | None = None, until: float | str = math.inf
) -> Subject:
    """From the arguments of a study."""
    if isinstance(given, Subject):
        return given
    if measures is not None and not isinstance(measures, Mapping):
        measures = [measures] if isinstance(measures, str) else list(measures)
    if measures is not None and not (measures and all(isinstance(name, str) for name in measures)):
        raise ModelError(
            f"measures are one or more names, or for a net a mapping as in {{'x': {{'mean': 'up'}}}}; "
            f"got {measures!r}"
        )
    if isinstance(given, Net):
        if not (subject := NetSubject(given, measures, until)).built.places and not subject.wanted():
            raise NetError("the net is empty, so it has nothing to measure", file=given.file)
        return subject
    if until != math.inf:
        raise ModelError("until= is for a net; a model's times are the durations of its phases")
    if isinstance(measures, Mapping):
        raise ModelError("a model's measures are chosen by name, as in measures=['unreliability']")
    return ModelSubject(given, measures)


def check_measures(first: Subject, others: Iterable[Subject] = ()) -> None:
    """Refuse a measure that no variant has. The `others` are looked at only as far as is needed."""
    missing, others = [name for name, each in first.wanted().items() if each is None], iter(others)
    while missing:
        if (other := next(others, None)) is None:
            raise first.unknown(missing[0])
        wanted = other.wanted()
        missing = [name for name in missing if wanted[name] is None]


def shown(values: Mapping[str, Any]) -> str:
    """Some parameters' values, for a message."""
    return ", ".join(
        f"{name} = {v:g}" if isinstance(v, float) else f"{name} = {v}" for name, v in values.items()
    )


@contextmanager
def _blaming(values: str) -> Iterator[None]:
    try:
        yield
    except EoopnError as error:
        error.cause += f" (with {values})" if values else ""
        raise
