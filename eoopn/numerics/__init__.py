"""Numerical methods on plain arrays. Nothing here knows of models or nets.

| module | method |
|---|---|
| `uniformisation` and `transient`, with `poisson` | transient probabilities of a Markov chain |
| `steady_state`, with `rates` | long-run probabilities of an irreducible chain |
| `absorption` | where any chain ends up, and the time spent on the way |
| `timetable` | a chain that also jumps at set times, up to a time and in the long run |
| `quadrature` | Gauss-Legendre rules, and Richardson extrapolation |
| `decision_diagrams`, with `diagram_kernel` | binary and zero-suppressed decision diagrams |
| `limits` | how much work these may do |

Import the modules one by one: some load SciPy or Numba, which takes longer than most solutions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
