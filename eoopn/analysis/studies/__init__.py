"""Questions that take many variants of a model: importance, sweeps, targets, comparison, uncertainty."""
