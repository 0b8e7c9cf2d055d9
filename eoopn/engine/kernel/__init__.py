"""The compiled token game: one table-driven Numba kernel for every net.

Start at docs/kernel.md and `loop.py`. Each module declares the fields that it owns, as a group (`struct.py`).
"""
