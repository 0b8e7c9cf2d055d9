"""Everything that a PNML file may hold, in the standard and in the dialects of the tools that write it."""

from __future__ import annotations

from eoopn.errors import ModelError
from eoopn.formats.nets import stochastic, tapaal
from eoopn.formats.safe_xml import Element, children, error, tag
from eoopn.formats.xml_rules import TEXT, Holds, Rule, each, ignored

OWN_TOOL = "eoopn"
ARCS = ("arc", "inputArc", "outputArc", "inhibitorArc")
REFERENCES = ("referencePlace", "referenceTransition")
INTERVALS = "time intervals are not supported"

_HIGH_LEVEL = "high-level nets are not supported; unfold it to a place/transition net"
_MODULES = "modules are not supported; flatten the net, and put its <net> directly in <pnml>"
_GUARDS = "guards are not supported"
_SNAKES = "what SNAKES adds to PNML is not read; convert the net itself with eoopn.from_snakes"
_SHARED = "TAPAAL's shared places and transitions are not supported; merge the components into one net"
_AGES = "the ages of tokens are not supported"
_TRANSPORT = f"a transport arc keeps ages, and {_AGES}"
_ZERO = r"0*(\.0*)?"


def _toolspecific(tools: dict[str, Rule]) -> Rule:
    """What each tool may add to an element. Any other may add only layout."""

    def check(element: Element) -> None:
        tool = element.get("tool", "")
        try:
            tools.get(tool, _OTHER_TOOL)(element)
        except ModelError as problem:
            problem.cause = f"in what the tool {tool[:60]!r} added, {problem.cause}"
            raise

    return check


def _tool(attributes: str = "", holds: dict[str, Rule] | None = None) -> Rule:
    return Holds(f"tool version {attributes}", _TOOL_LAYOUT | (holds or {}))


def _label(only: tuple[str, str] | None = None, refused: dict[str, str] | None = None) -> Rule:
    """A value in <text>, in <value>, as the attribute `value` or as bare text."""
    inner = Holds(text=True, only=only and {TEXT: only}, refused=each("token object", _SNAKES))
    return Holds(
        "value",
        {"text": inner, "value": inner, "graphics": ignored, "toolspecific": _toolspecific({})},
        text=True,
        only=only and {TEXT: (f"|{only[0]}", only[1]), "value": only},
        refused=refused,
    )


def _decoration(tools: dict[str, Rule] | None = None) -> dict[str, Rule]:
    """What any object may hold."""
    return {
        "name": _LABEL,
        "toolspecific": _toolspecific(_ANYWHERE | (tools or {})),
        **each("graphics description documentation comment note notes", ignored),
    }


_TOOL_LAYOUT = each(
    "graphics position offset dimension size bounds color colour fill line font layout rotation orientation "
    "tokengraphics description comment note",
    ignored,
)
_OTHER_TOOL = _tool()
_LABEL = _label()
_COUNT = _label(refused=each("multiset multiarc variable expression tuple test inhibitor flush", _SNAKES))
_TAGGED = _label(("false|0|", "PIPE's tagged tokens are not supported"))
_PLAIN_TEXT = Holds(text=True)

_WOPED_TIMING = "WoPeD's service times and branching probabilities are not supported; reset them in WoPeD"
_YASPER_TIMING = _label((_ZERO, "Yasper's processing times are not supported; set them to 0"))
_ANYWHERE: dict[str, Rule] = {
    "ProM": _tool("activity localNodeID", each("logevent spline", ignored)),
    "nupn": _tool("", {"structure": ignored}),
    "GreatSPN-tags": _tool("", {"tag": _PLAIN_TEXT}),
    # An operator marks the ordinary nodes that it was expanded into. Triggers and resources matter only
    # where there are service times.
    "WoPeD": _tool(
        "",
        {
            "time": Holds(only={TEXT: (_ZERO, _WOPED_TIMING)}),
            "probability": Holds(only={TEXT: (r"1(\.0*)?", _WOPED_TIMING)}),
            "subprocess": Holds(only={TEXT: ("false", "subprocesses are not supported; flatten the net")}),
            **each(
                "operator trigger transitionResource timeUnit resources simulations partnerLinks variables "
                "route displayProbabilityOn displayProbabilityPosition scale treeWidth treeWidthRight "
                "treeHeightOverview treePanelVisible overviewPanelVisible verticalLayout",
                ignored,
            ),
        },
    ),
    # Tokens belong to cases only if an emitor makes them.
    "Yasper": _tool(
        "",
        {
            "emitor": _label(("false", "Yasper's cases are not supported")),
            "processingTime": Holds("", each("mean deviation", _YASPER_TIMING)),
            "roles": Holds(),
            **each("collector tokenCaseSensitive cost", ignored),
        },
    ),
}

# In a net that says it has no colours, TAPAAL repeats markings and weights as terms of the one colour "dot".
_DOTS = Holds("value declaration id name", text=True)
_DOTS.children = each(
    "text structure declarations namedsort dot usersort add subterm numberof numberconstant positive "
    "useroperator dotconstant",
    _DOTS,
)


def _dots(element: Element) -> None:
    if not tapaal.is_uncoloured(element):
        raise error(element, f"<{tag(element)}>: {_HIGH_LEVEL}")
    _DOTS(element)


def _place_type(element: Element) -> None:
    if element.get("domain") is not None:
        raise error(element, f"<type> in <place>: {_SNAKES}")
    if children(element, "structure"):
        _dots(element)
    else:
        _label(("channel", "only ordinary places are supported"))(element)


_TAPAAL_LAYOUT = "positionX positionY nameOffsetX nameOffsetY displayName angle"
_PLACE = Holds(
    f"id name initialMarking capacity markingOffsetX markingOffsetY {_TAPAAL_LAYOUT}",
    {
        **_decoration({"PIPE": _tool("markingDefinition")}),
        **each("initialMarking capacity", _COUNT),
        "hlinitialMarking": _dots,
        "type": _place_type,
        "tagged": _TAGGED,
        "label": _LABEL,
        "status": ignored,
    },
    only=each("invariant inscription", (r"<\s*inf", f"invariants and {INTERVALS}")),
    refused={"initialMarkingAge": _AGES, "colorinvariant": _HIGH_LEVEL},
)
_EXTENSION = Holds("tool version", {"property": Holds("key", text=True)})
_TRANSITION = Holds(
    f"id name timed rate priority weight infiniteServer invisible player {' '.join(tapaal.ATTRIBUTES)} "
    f"{_TAPAAL_LAYOUT}",
    {
        **_decoration({"PIPE": _tool("rateDefinition"), stochastic.TOOL: _EXTENSION}),
        **each("timed rate priority weight infiniteServer orientation player label", _LABEL),
        **each("readVariable writeVariable", _PLAIN_TEXT),  # data matter only to guards
        "type": _label(("AND", "only ordinary transitions are supported; draw a choice with a place")),
        "tagged": _TAGGED,
        "status": ignored,
    },
    only={"guard": ("true|", _GUARDS)},
    refused={"delay": INTERVALS, "guard": _GUARDS, "condition": _HIGH_LEVEL},
)
_ARC_PATH = Holds("id x y curvePoint xCoord yCoord arcPointType")
_ARC = Holds(
    "id name source target type arctype inscription weight nameOffsetX nameOffsetY",
    {
        **_decoration({"PIPE": _tool("", {"arcpath": _ARC_PATH, "tagged": _TAGGED})}),
        **each("type arctype", _LABEL),
        "inscription": _COUNT,
        "hlinscription": _dots,
        "arcpath": _ARC_PATH,
        "tagged": _TAGGED,
    },
    only={"transportID": ("", _TRANSPORT)},
    refused={"colorinterval": _HIGH_LEVEL},
)
_TOKEN = Holds("id enabled red green blue")
_OWN = Holds(
    "tool",
    {"kind": _LABEL, "timingRefusal": _LABEL, "stop": Holds("place count")},
    only={"version": ("1", "a later version of eoopn wrote this; upgrade")},
)
_ON_A_PAGE: dict[str, Rule] = {"PIPE": _tool("", {"token": _TOKEN}), stochastic.TOOL: _EXTENSION}
_PAGE = Holds(
    "id name",
    {
        **_decoration(_ON_A_PAGE),
        "place": _PLACE,
        "transition": _TRANSITION,
        **dict.fromkeys(ARCS, _ARC),
        **dict.fromkeys(REFERENCES, Holds("id name ref", _decoration())),
        "definition": Holds("id name expression type defType", {"graphics": ignored, "name": _LABEL}),
        **each("token tokenclass", _TOKEN),
        "declaration": _dots,
        **each("labels stategroup finalmarkings variables declare global clusters", ignored),
    },
    refused={
        "transportArc": _TRANSPORT,
        **each("net module instance include", _MODULES),
    },
)
_PAGE.children["page"] = _PAGE
_NET = Holds(
    "id name",
    _PAGE.children | _decoration(_ON_A_PAGE | {OWN_TOOL: _OWN}),
    only={
        "type": ("(?!.*(continuous|hybrid|fluid)).*", "fluid places are not supported"),
        "active": ("true", "the net is switched off; make it active"),
    },
    refused=_PAGE.refused,
)
_FEATURE = Holds("isTimed isGame isStochastic", only={"isColored": ("false", _HIGH_LEVEL)})

PNML = Holds(
    "",
    {
        **_decoration(),
        "net": _NET,
        "declaration": _dots,
        "constant": Holds("name value type"),
        "feature": _FEATURE,
        **each("finalmarkings query k-bound snakes", ignored),
    },
    refused={
        **each("shared-place shared-transition", _SHARED),
        "custom_distribution": "TAPAAL's lists of delays are not supported",
        **each("module instance include", _MODULES),
    },
)
"""The rule for a whole file."""
