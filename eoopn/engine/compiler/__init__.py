"""From an unfolded net to the kernel's tables. `kernel/machine.py` says what each table holds."""
