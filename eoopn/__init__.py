"""Reliability of phased, overlapping missions, from extended object-oriented Petri nets.

Names are imported on first use, so that `import eoopn` and `eoopn --help` stay quick.
"""

from importlib import import_module
from typing import Any

from eoopn.version import __version__

_HOMES = {
    "errors": "EoopnError EoopnWarning ModelError NetError RunawayError Unsupported",
    "laws": "NEVER Chance Exponential Fixed Gamma Law Lognormal Normal Uniform Weibull",
    "model": "CommonCause Component Dependency Mission Model Phase Standby",
    "results": "Estimate Result",
    "formats": "load save example examples",
    "templates": "assemble",
    "analysis.simulation": "simulate",
    "analysis.measuring": "measure",
    "exact": "solve cut_sets path_sets disjoint_products",
    "analysis.importance": "importance",
    "analysis.sweeps": "sweep",
    "analysis.targets": "find_target",
    "analysis.comparison": "compare",
    "analysis.uncertainty": "uncertainty",
    "analysis.tracing": "trace",
    "formats.nets": "load_net save_net to_snakes from_snakes",
    "engine.states": "state_space",
    "analysis.net_markov": "solve_net",
    "render.diagrams": "draw",
    "render.plots": "plot",
    "render.study_plots": "plot_study",
    "render.tables": "result_csv",
    "render.player": "save_player",
    "render.report": "report",
}
_HOME = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = ["__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'eoopn' has no attribute {name!r}")
    return getattr(import_module(f"eoopn.{_HOME[name]}"), name)
