"""Reading what a comparison transition decides."""

from __future__ import annotations

from collections.abc import Mapping

from eoopn.errors import suggest
from eoopn.petri.comparison import RULES, Claim, Claimant, Contest
from eoopn.petri.language.colours import blamed, is_list, named, read_match, several
from eoopn.petri.paths import Need
from eoopn.reading.values import Value

CONTEST_KEYS = ("place", "rule", "resources", "needs", "claimants", "usable")
NEED_KEYS = ("all_of", "any_of", "at_least", "of", "need")


def read_contest(value: Value) -> Contest:
    """A contest by its keys. Under `needs` are those that several claims share, each after its parts."""
    if isinstance(value.data, Contest):
        return value.data
    given = value.keys(CONTEST_KEYS, ("place", "rule", "resources", "claimants"))
    needs: dict[str, Need] = {}
    for name, each in named(given["needs"]) if "needs" in given else ():
        needs[name] = _whole_need(each, needs)
    claimants = [_claimant(name, each, needs) for name, each in named(given["claimants"])]
    usable = {name: read_match(each) for name, each in named(given["usable"])} if "usable" in given else {}
    place, rule = given["place"].name(), given["rule"].choice(RULES)
    with blamed(value):
        return Contest(place, rule, _names(given["resources"]), claimants, usable)


def _names(value: Value) -> list[str]:
    return [each.name() for each in several(value)]


def _claimant(name: str, value: Value, needs: Mapping[str, Need]) -> Claimant:
    given, tasks = value.keys(("priority", "tasks"), ("tasks",)), {}
    for task, each in named(given["tasks"]):
        claim = each.keys(("need", "wants"), ("need",))
        tasks[task] = Claim(
            _whole_need(claim["need"], needs), _names(claim["wants"]) if "wants" in claim else []
        )
    return Claimant(name, given["priority"].number(signed=True) if "priority" in given else 0, tasks)


def _whole_need(value: Value, needs: Mapping[str, Need]) -> Need:
    need = _need(value, needs)
    return Need(1, [need]) if isinstance(need, str) else need


def _need(value: Value, needs: Mapping[str, Need]) -> Need | str:
    if is_list(value):
        raise value.error(
            "say how many of these are needed: {all_of: […]}, {any_of: […]} or {at_least: n, of: […]}"
        )
    if not isinstance(value.data, Mapping):
        return value.name()
    given = value.keys(NEED_KEYS)
    if given.keys() == {"need"}:
        if (name := given["need"].name()) not in needs:
            raise value.error(f"no earlier entry of needs is called {name!r}{suggest(name, needs)}")
        return needs[name]
    if given.keys() not in ({"all_of"}, {"any_of"}, {"at_least", "of"}):
        raise value.error("write {all_of: […]}, {any_of: […]}, {at_least: n, of: […]} or {need: NAME}")
    parts = [_need(each, needs) for key in given.keys() - {"at_least"} for each in several(given[key])]
    if "at_least" in given:
        return Need(given["at_least"].whole(most=len(parts) + 1), parts)
    return Need(len(parts) if "all_of" in given else 1, parts)
