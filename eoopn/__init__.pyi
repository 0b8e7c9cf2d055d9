from . import engine, formats, petri, templates
from .analysis.nets.checking import check_net
from .analysis.nets.measuring import measure
from .analysis.nets.solving import solve_net
from .analysis.simulation import simulate
from .analysis.studies.comparison import compare
from .analysis.studies.importance import importance
from .analysis.studies.sweeps import sweep
from .analysis.studies.targets import find_target
from .analysis.studies.uncertainty import uncertainty
from .analysis.traces.tracing import trace
from .engine.states import state_space
from .errors import EoopnError, EoopnWarning, ModelError, NetError, RunawayError, Unsupported
from .exact import cut_sets, disjoint_products, path_sets, solve
from .formats import example, examples, load, save
from .formats.nets import from_snakes, load_net, save_net, to_snakes
from .laws import NEVER, Chance, Exponential, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from .model import CommonCause, Component, Dependency, Mission, Model, Phase, Standby
from .render.diagrams import draw
from .render.player import save_player
from .render.plots import plot
from .render.report import report
from .render.study_plots import plot_study
from .render.tables import result_csv
from .results import Estimate, Result
from .results.nets import NetResult
from .templates import assemble
from .version import __version__

__all__ = [
    "NEVER",
    "Chance",
    "CommonCause",
    "Component",
    "Dependency",
    "EoopnError",
    "EoopnWarning",
    "Estimate",
    "Exponential",
    "Fixed",
    "Gamma",
    "Law",
    "Lognormal",
    "Mission",
    "Model",
    "ModelError",
    "NetError",
    "NetResult",
    "Normal",
    "Phase",
    "Result",
    "RunawayError",
    "Standby",
    "Uniform",
    "Unsupported",
    "Weibull",
    "__version__",
    "assemble",
    "check_net",
    "compare",
    "cut_sets",
    "disjoint_products",
    "draw",
    "engine",
    "example",
    "examples",
    "find_target",
    "formats",
    "from_snakes",
    "importance",
    "load",
    "load_net",
    "measure",
    "path_sets",
    "petri",
    "plot",
    "plot_study",
    "report",
    "result_csv",
    "save",
    "save_net",
    "save_player",
    "simulate",
    "solve",
    "solve_net",
    "state_space",
    "sweep",
    "templates",
    "to_snakes",
    "trace",
    "uncertainty",
]  # fmt: skip
