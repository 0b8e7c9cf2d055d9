"""What compiled code gets from the processor or the C library, with stand-ins for the interpreted mode.

Where Python's `math` raises, C gives an infinity. NumPy does too, but may differ from both in the last digit.
"""

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe import numbers

from eoopn.jit import INTERPRETED


def _exp(x: float) -> Any:
    return np.float64(math.exp(x) if x <= math.log(np.finfo(float).max) else x * math.inf)


def _log(x: float) -> Any:
    return np.float64(math.log(x)) if x > 0 else np.log(x)


def _trailing_zeros(bits: int) -> Any:
    return np.int64((int(bits) & -int(bits)).bit_length() - 1)


exp: Any = _exp if INTERPRETED else math.exp
log: Any = _log if INTERPRETED else math.log
trailing_zeros: Any = _trailing_zeros if INTERPRETED else numbers.trailing_zeros
