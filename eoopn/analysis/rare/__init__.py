"""Rare events. Start at `tuning.py` for models, and at `net_tuning.py` for nets."""
