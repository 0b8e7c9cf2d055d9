"""Exact answers for models whose failures and repairs are exponential, from their Markov chains.

The rules come straight from the description of the model file, and owe nothing to the net.

- What a state is and how it changes: `cells`, `plant` and `regime` for the components; `modes`, `control`,
  `allocation` and `sharing` for the missions.
- Which states there are: `space`, `states`, `relevance` and `limits`.
- Their probabilities: `course` goes through the timetable with `clocks`, `chain`, `flow` and `accuracy`, and
  `ledger` keeps the outcomes. Phases that begin at random times are left to `drift` and `delays`, or to
  `quadrature` where missions overlap.
"""

from eoopn.exact.markov.solver import solve

__all__ = ["solve"]
