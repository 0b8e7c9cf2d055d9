"""A model and a net whose names would be markup, formulas or mathtext if they were not kept as text."""

from eoopn import Model
from eoopn.petri import Delay, Net, Put, Take

TITLE = "</title><script>x()</script> {{7*7}}"
COMPONENTS = ["</script><b>", '"it\'s"', "a\\n\\", "=1+1", "主泵", "$\\frac$", "__proto__", "a/b"]
MISSIONS = ["<!--<script>", "_任务"]
PHASES = ["<img src=x>", "=$a^$"]


def _quoted(name):
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _mission(phase, parts):
    works = f"atleast(3, {', '.join(map(_quoted, parts))})"
    return {"phases": [{"name": phase, "duration": {"type": "uniform", "low": 5, "high": 9}, "works": works}]}


MODEL = Model(
    name=TITLE,
    time_unit="<i>$h$",
    components={name: {"failure": {"rate": 0.05}} for name in COMPONENTS},
    missions={
        MISSIONS[0]: _mission(PHASES[0], COMPONENTS[:4]),
        MISSIONS[1]: _mission(PHASES[1], COMPONENTS[4:]),
    },
)

PLACES = ["<img src=x>", "=$a^$", "主泵", "_b"]
TRANSITIONS = ["<!--<script>", "@$\\frac$"]
MEASURES = ["=1+1", "$\\frac$ <b>", "_{{7*7}}"]
NET = Net(TITLE, parameters={"lam": 0.5})
NET.description = "<i>$x$</i>"
for _name in PLACES:
    NET.place(_name, tokens=1)
for _name, _source, _target in zip(TRANSITIONS, PLACES[::2], PLACES[1::2], strict=True):
    NET.add(Delay(_name, Take(_source), Put(_target), delay={"rate": "lam"}))
for _name, _kind in zip(MEASURES, ("at_end", "reached", "mean"), strict=True):
    NET.measure(_name, **{_kind: f'tokens("{PLACES[1]}") > 1'})
