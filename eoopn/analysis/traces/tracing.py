"""One run, token by token."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any, cast

from eoopn.analysis.engines import check_counts, check_engine, choose_seed
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.traces.narration import tell
from eoopn.analysis.traces.single_runs import failing_run, replay
from eoopn.analysis.traces.story import Story
from eoopn.calls import checked
from eoopn.display import Displayed
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.game import Firing, NamedMoves, TokenGame
from eoopn.engine.marking import Marking
from eoopn.engine.plan import Plan
from eoopn.engine.reference import run_seed
from eoopn.errors import ModelError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.model import Model
from eoopn.petri import Net, Token
from eoopn.petri.built import BuiltNet
from eoopn.templates.assembly import assemble_layout
from eoopn.templates.layout import Layout
from eoopn.version import __version__

FORMAT = 1
NET_FIRINGS = 1000
"""A net need not ever stop, so without another end its trace has at most this many firings."""


@dataclass(frozen=True, repr=False)
class Trace(Displayed):
    """One run. A *step* is a number of firings made, from 0.

    Attributes:
        net: The net that was played.
        firings: In order.
        seed: It gives this run again.
        end: The time at which it ended.
        ending: Why: "stopped" (for a model, all missions are decided), "dead", "until" or "max_firings".
        name, time_unit: The model's or net's.
        story: For a model, the events, outcomes and timelines.
        notes: How the run was found, or why it was cut short.
    """

    net: BuiltNet
    firings: Sequence[Firing]
    seed: int
    end: float
    ending: str
    name: str = ""
    time_unit: str = ""
    story: Story = field(default_factory=Story)
    notes: Sequence[str] = ()

    @property
    def verdict(self) -> str:
        """How the run ended, in a sentence."""
        when = f"time {self.end:.6g} {self.time_unit}".strip()
        if self.ending == "dead":
            return f"Nothing can fire after {when}."
        if self.ending != "stopped":
            return f"The run is still going at {when}."
        if not self.story.missions:
            return f"The net stops at {when}."
        count, lost = len(self.story.outcomes), sum(each.result != "success" for each in self.story.outcomes)
        if count <= 1:
            return (
                f"The mission {'is lost' if lost else 'succeeds'} at {when}."
                if count
                else "No mission takes place."
            )
        return (
            f"{lost} of {count} missions lost by {when}."
            if lost
            else f"All {count} missions succeed by {when}."
        )

    @checked
    def marking(self, step: int | None = None) -> dict[str, list[Token]]:
        """The tokens in each marked place at a step, or at the end."""
        if step is not None and step not in range(len(self.firings) + 1):
            raise ModelError(f"the steps of this run are 0 to {len(self.firings)}, got {step!r}")
        marking = Marking(self.net.places)
        for firing in self.firings[:step]:
            _apply(firing, marking, self.net)
        return {p.name: tokens for at, p in enumerate(self.net.places) if (tokens := marking.tokens(at))}

    def dropped(self) -> Iterator[NamedMoves]:
        """For each firing, the tokens that went without being taken: replaced or cleared."""
        net, marking = self.net, Marking(self.net.places)
        for firing in self.firings:
            lossy = {net.place(path) for path, _, _ in firing.put}
            lossy = {at for at in lossy if net.places[at].kind == "broadcast" or net.places[at].capacity}
            lossy.update(firing.mode.node.clears)
            ids = {token.id for _, token, _ in firing.put}
            expected = _held(marking, net, lossy, ids)
            for sign, moves in ((1, firing.put), (-1, firing.taken)):
                for path, token, count in moves:
                    expected[path, token] += sign * count if net.place(path) in lossy else 0
            _apply(firing, marking, net)
            yield tuple((*key, count) for key, count in (expected - _held(marking, net, lossy, ids)).items())

    def new_counts(self) -> Iterator[dict[str, int]]:
        """For each firing, how many tokens are then in each place whose count it changed, by path."""
        net, marking = self.net, Marking(self.net.places)
        for firing in self.firings:
            touched = [net.place(path) for path, _, _ in (*firing.taken, *firing.put)]
            before = {at: marking.count(at) for at in (*touched, *firing.mode.node.clears)}
            _apply(firing, marking, net)
            yield {net.places[at].name: now for at, n in before.items() if (now := marking.count(at)) != n}

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        firings = [
            {
                "step": step,
                "time": firing.time,
                "transition": firing.transition,
                "branch": firing.branch,
                **{"taken": _plain(firing.taken), "put": _plain(firing.put), "dropped": _plain(dropped)},
            }
            for step, (firing, dropped) in enumerate(zip(self.firings, self.dropped(), strict=True), 1)
        ]
        return {
            "format": FORMAT,
            "version": __version__,
            **{key: getattr(self, key) for key in ("name", "time_unit", "seed", "end", "ending")},
            "notes": list(self.notes),
            **asdict(self.story),
            "initial": _plain(tuple((p.name, *each) for p in self.net.places for each in p.tokens)),
            "firings": firings,
        }

    @checked
    def save(self, path: PathLike) -> None:
        """Write the run as JSON."""
        write_atomically(path, json.dumps(self.to_dict()) + "\n")

    def __str__(self) -> str:
        lines = [f"{event.time:g}  {event.text}" for event in self.story.events]
        if not self.story.missions:
            firings = zip(self.firings, self.new_counts(), strict=True)
            lines = [f"{firing}{counts_text(counts)}" for firing, counts in firings]
        return "\n".join(lines or map(str, self.firings))

    def __repr__(self) -> str:
        return f"<Trace {self.name!r}: seed {self.seed}, {len(self.firings)} firings up to time {self.end:g}>"


@checked
def trace(
    subject: Model | Net | BuiltNet,
    *,
    seed: int | None = None,
    failing: bool = False,
    until: float | None = None,
    max_firings: int | None = None,
    workers: int | None = None,
    engine: str | None = None,
) -> Trace:
    """Play one run of a model or a net, firing by firing.

    Args:
        subject: The model or net.
        seed: Makes the run repeatable. One is drawn if it is left out.
        failing: Have the compiled engine search for a run that loses a mission.
        until: The time at which to stop.
        max_firings: The most firings to make. For a net with no `until`, it is 1,000 by default.
        workers: The cores for the search; all by default.
        engine: "reference", the default, or "compiled", whose run is then replayed on the reference engine.
            For a net, that needs an `until`.

    Returns:
        The firings and, for a model, their story. `save_player` makes a page of it.

    Raises:
        ModelError: An option is wrong.
        NetError: An expression in the net has no value in a marking that the run reaches.
        Unsupported: No failing run was found, a net was asked for one, or the net cannot be compiled.
        RunawayError: The run does not end.

    Example:
        >>> import eoopn
        >>> run = eoopn.trace(eoopn.example("pump"), seed=1, failing=True)
        >>> run.verdict.startswith("The mission is lost")
        True
    """
    check_counts(max_firings=max_firings, workers=workers)
    if until is not None and not 0 <= until < math.inf:
        raise ModelError(f"until must be a finite time of at least 0, got {until!r}")
    model = subject if isinstance(subject, Model) else None
    layout = None if model is None else Layout(model)
    check_engine(engine := engine or ("compiled" if failing else "reference"))
    if failing and engine != "compiled":
        raise ModelError("only the compiled engine searches for a failing run; leave out the engine")
    if model is None and until is None:
        if engine == "compiled" and not failing:
            raise ModelError("the compiled engine plays a run whole, so give the net a time (until=, --time)")
        max_firings = max_firings or NET_FIRINGS
    seed, horizon, notes = choose_seed(seed), math.inf if until is None else float(until), []
    # One firing past the limit tells a run that was cut from one that ended just there.
    most = max_firings and max_firings + 1
    if engine == "reference":
        game = TokenGame(assemble_layout(layout) if layout else cast(Net, subject), seed=run_seed(seed, 0))
        played = list(islice(iter(lambda: game.step(horizon), None), most))
    elif not failing:
        plan = Scoring(model).plan if model else Plan(cast(Net, subject).build(), [])
        played = (game := replay(CompiledEngine(plan, until=horizon), seed, 0, most=most)).trace
    elif model is None:
        raise Unsupported("a net has no missions to lose, so only a model has failing runs")
    else:
        game, number, biased = failing_run(model, seed=seed, until=horizon, workers=workers)
        played = game.trace
        notes.append(
            "Losses are too rare to meet by chance, so failures were made likelier to find this run."
            if biased
            else f"This is run {number + 1:,} of the seed's simulation, the first that loses a mission."
        )
    firings = played[:max_firings]
    ending, end = "stopped" if game.stopped else "dead", firings[-1].time if firings else 0.0
    if len(firings) < len(played):
        ending = "max_firings"
        time = "--until" if model else "--time"
        notes.append(f"Cut short at {len(firings):,} firings. --max-firings or {time} sets another end.")
    elif until is not None and game.next_time < math.inf:
        ending, end = "until", horizon
    if layout is None:
        return Trace(
            game.net, firings, seed, end, ending, game.net.name, game.net.scope.time_unit, notes=notes
        )
    story = tell(layout, game.net, firings, end)
    return Trace(
        game.net, firings, seed, end, ending, layout.system.name, layout.system.time_unit, story, notes
    )


def counts_text(counts: Mapping[str, int], subnet: str = "") -> str:
    """What follows a firing in a net's trace. The places of the `subnet` go by their bare names."""
    listed = ", ".join(f"{path.removeprefix(f'{subnet}/')} = {count}" for path, count in counts.items())
    return listed and f"  (now {listed})"


def _apply(firing: Firing, marking: Marking, net: BuiltNet) -> None:
    for path, token, count in firing.taken:
        marking.take(net.place(path), token, count)
    for place in firing.mode.node.clears:
        marking.clear(place)
    for path, token, count in firing.put:
        marking.put(net.place(path), token, count)


def _held(marking: Marking, net: BuiltNet, places: set[int], ids: set[str]) -> Counter[tuple[str, Token]]:
    """The tokens in some places; in a broadcast place, only those with these ids."""
    held: Counter[tuple[str, Token]] = Counter()
    for at in sorted(places):
        if (place := net.places[at]).kind == "broadcast":
            tokens = [marking.board(at)[id] for id in sorted(ids) if id in marking.board(at)]
        else:
            tokens = marking.tokens(at)
        held.update((place.name, token) for token in tokens)
    return held


def token_fields(token: Token) -> dict[str, Any]:
    """A token as strict JSON: attributes that JSON cannot hold are given as text."""

    def plain(value: Any) -> Any:
        finite = isinstance(value, float) and math.isfinite(value)
        return value if finite or value is None or isinstance(value, str | int) else str(value)

    return {name: plain(value) for name, value in token.to_dict().items()}


def _plain(moves: NamedMoves) -> list[dict[str, Any]]:
    return [{"place": path, "token": token_fields(token), "count": count} for path, token, count in moves]
