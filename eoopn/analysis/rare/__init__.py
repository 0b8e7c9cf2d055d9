"""Rare events. `tuning.py` is the place to start."""
