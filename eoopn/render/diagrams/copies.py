"""Which places are drawn more than once, so that no arc has to cross the whole picture."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

_BUSY, _ALWAYS_BUSY, _BUSY_SINK = 7, 30, 3
"""Numbers of users. Between the first two, a place is busy if a third of all users touch it."""
_UNCUT_SUBNET, _UNCUT_NET, _SECTION = 32, 100, 8
"""Numbers of users: up to which a picture stays in one piece, and in each section of a larger one."""


class Copies:
    """A busy place is drawn beside each of its users, and a large picture is cut into sections.

    `uses` gives each user (a transition or package) its places, with the kinds of its arcs. In a `modular`
    net, which is already read piece by piece, both begin sooner.
    """

    def __init__(
        self, uses: Mapping[Hashable, Iterable[tuple[int, str]]], *, modular: bool, cut: bool
    ) -> None:
        self.users: dict[int, dict[Hashable, None]] = defaultdict(dict)
        sources = set()
        for user, arcs in uses.items():
            for place, how in arcs:
                self.users[place][user] = None
                sources.update([place] if how != "put" else [])
        many = min(_ALWAYS_BUSY, max(_BUSY, len(uses) / 3))
        self._busy = {
            place
            for place, users in self.users.items()
            if len(users) >= (_BUSY_SINK if modular and place not in sources else many)
        }
        self._sections: dict[Hashable, tuple[Hashable, ...]] = {}
        if cut and len(uses) > (_UNCUT_SUBNET if modular else _UNCUT_NET):
            self._cut(uses)

    def _cut(self, users: Iterable[Hashable]) -> None:
        """Join the users of the quietest places first, while their section has room."""
        sections = self._sections = {user: (user,) for user in users}
        for place in sorted(self.users, key=lambda place: len(self.users[place])):
            first, *others = self.users[place]
            for other in others if place not in self._busy else ():
                joined = (*sections[first], *sections[other])
                if other not in sections[first] and len(joined) <= _SECTION:
                    sections.update(dict.fromkeys(joined, joined))

    def is_copied(self, place: int) -> bool:
        """Whether it is drawn more than once."""
        sections = (self._sections.get(user) for user in self.users.get(place, ()))
        return place in self._busy or len(set(sections)) > 1

    def beside(self, place: int, user: Hashable) -> Hashable:
        """What tells this user's copy of a place from the others; None if there is just the place."""
        if not self.is_copied(place):
            return None
        return user if place in self._busy else self._sections.get(user, user)
