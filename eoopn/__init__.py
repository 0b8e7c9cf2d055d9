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
}
_HOME = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = ["__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'eoopn' has no attribute {name!r}")
    return getattr(import_module(f"eoopn.{_HOME[name]}"), name)
