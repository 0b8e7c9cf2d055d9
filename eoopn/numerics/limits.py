"""Limits on work and memory. Work is counted and not timed, so a refusal does not depend on the machine."""

from dataclasses import dataclass

from eoopn.errors import Unsupported

MAX_OPERATIONS = 6e10
"""In the whole of a solution: about a minute."""
MAX_PRODUCTS = 2e10
"""Sparse multiplications in the steps of one iteration: up to a minute."""
MAX_NUMBERS = 50_000_000
"""The most entries in one array of probabilities."""
MAX_DENSE = 3000
"""The most states for which a chain that is solved only once is held as a dense matrix."""
CALL = 15_000
"""What a call into NumPy costs, in operations."""


class DiagramTooLarge(Unsupported):
    """A decision diagram would pass its limit of work or memory."""

    def __init__(self, cause: str = "the logic is too entangled: its decision diagram outgrows the limit"):
        super().__init__(cause)


class OutOfWork(Unsupported):
    """A `WorkBudget` is spent."""


@dataclass
class WorkBudget:
    """The arithmetic that is left. Each step is paid for before it is taken."""

    operations: float = MAX_OPERATIONS

    def compute(self, operations: float, numbers: float = 0) -> None:
        """Pay for arithmetic on arrays of up to `numbers` entries."""
        if operations > self.operations or numbers > MAX_NUMBERS:
            raise OutOfWork("the chain is too large for so many phases or such fast rates")
        self.operations -= operations
