"""From an unfolded net to the kernel's tables. The kernel's groups of fields say what each table holds."""
