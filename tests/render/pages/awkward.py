"""A model whose names would be markup, formulas or mathtext if they were not kept as text."""

from eoopn import Model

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
