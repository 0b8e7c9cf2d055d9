"""The compiled token game: one table-driven Numba kernel for every net. `loop.py` is the place to start."""
