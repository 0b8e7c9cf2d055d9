"""Answers without sampling. The solvers go from the model straight to the result, so they check the net.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that the file writers can use
`semantics` without loading a solver.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
