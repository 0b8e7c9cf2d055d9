"""What a net can reach: its markings, bounds, deadlocks and invariants."""

from eoopn.engine.states.space import StateSpace, state_space

__all__ = ["StateSpace", "state_space"]
