"""What a net says beside its behaviour, and other tools' formats have no room for."""

from __future__ import annotations

from eoopn.errors import listed, warn
from eoopn.petri import Net
from eoopn.petri.built import BuiltNet


def warn_of_omissions(net: Net | BuiltNet, target: str) -> None:
    """Name what an export to `target` leaves out."""
    if isinstance(net, Net):
        nets = [net]
        for each in nets:
            nets += each.subnets.values()
        parameters = [name for each in nets for name in each.parameters]
        measures = [name for each in nets for name in each.measures]
        unit, described = next((each.time_unit for each in nets if each.time_unit), ""), net.description
    else:
        parameters, measures = list(net.scope.parameters), list(net.measures)
        unit, described = net.scope.time_unit, ""
    omitted = [f"the measures {listed(dict.fromkeys(measures))}"] * bool(measures)
    omitted += [f"the parameters {listed(dict.fromkeys(parameters))}, whose values are filled in"] * bool(
        parameters
    )
    omitted += [f"the time unit {unit!r}"] * bool(unit) + ["the description"] * bool(described)
    if omitted:
        warn(f"{target} does not keep {'; '.join(omitted)}")
