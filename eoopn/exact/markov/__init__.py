"""Exact answers for models whose failures and repairs are exponential, from their Markov chains.

The rules come from `exact.semantics` and the description of the model file, and owe nothing to the net.

- What a state is and how it changes: `encoding` and `components` for the components; `modes`, `control` and
  `allocation` for the missions.
- Which states there are: `space`, `states`, `relevance` and `limits`.
- Their probabilities: `transient` goes through the timetable with `clocks` and `generator`, by
  uniformisation, and `rewards` accumulates the outcomes. Phases that begin at random times are left to
  `random_starts` and `delays`, or to `quadrature` where missions overlap.
"""

from eoopn.exact.markov.solver import solve

__all__ = ["solve"]
