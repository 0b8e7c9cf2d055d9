"""The codes and row layouts of the tables that `compiler/` writes and the kernel reads.

Where a table has a companion `x_start`, the entries of item i are those from x_start[i] up to x_start[i + 1].
"""

# What a firing does: each operation has a target and a value.
ADD, SET, ZERO, INCREMENT, PEEK, RESTART, HALT, DECISION, PUSH, PULL, EMPTY, VARYING, CHECK = range(13)
# What comes after the instantaneous firings: the clocks, a random choice, or nothing.
TIMED, CHOICE, STOPPED = range(3)
# How a clock is kept: in the one race of exponential clocks, or in the heap with one of three memories.
# A timer forgets too, and all its times are fixed. An observer is a measure that passes for a clock.
RACE, TIMER, FORGET, CARRY, CALENDAR, OBSERVER = range(6)
FIXED, EXPONENTIAL, WEIBULL, TABLE, UNIFORM, LOGNORMAL, NORMAL, GAMMA = range(8)
NO_CLAIM, ASKING, HOLDING, BLOCKED, SHORT = range(5)
NO_FAULT, ENDLESS_LOOP, UNBOUNDED, ENDLESS_RUN, HARD_COMPARISON, NO_VALUE, TOO_MANY_SERVERS = range(7)
ARGUMENTS = 4
SPEED, BUSY, LAW_A, LAW_B = range(ARGUMENTS)
"""The formulas of a varying clock's mode, from its `mode_formula` on."""
BY_FORMULA, BY_PRODUCT = 0, -1
"""In place of a racing mode's servers: its rate is a formula, or its weight times two cells."""

MAX_QUEUE = 10_000
"""The most tokens that a place can keep in order."""
SUMMARY = 4096
"""Slots per summary word: 64 words of 64."""
TABLE_POINTS, TABLE_LOW, TABLE_HIGH = 8192, -40.0, 6.5
"""A tabulated law gives ln t at equal steps of ln H. Interpolation is good to about 1e-5 of H."""
TIME_STEP = 2.0**-28
"""Pooled times are rounded to this share of their scale, and what is left to this share again."""

CELL = MODE = 8
"""Numbers that are read together lie together, as rows of this width in `cell_rows` and `mode_rows`."""
CELL_ROOM, CELL_TOP, CELL_LEVEL, CELL_SCOPE, CELL_COLUMN, CELL_LISTENERS = range(6)
"""ROOM: above this the marking is unbounded; if it is negative, the cell is clamped at its opposite.
TOP: changes above this value wake nobody. LEVEL: the tally that integrates the cell, or -1.
LISTENERS: those to wake when it rises begin here, then those for when it falls, then the end."""
MODE_TESTS, MODE_VOTES, MODE_OPS, MODE_END = range(4)
"""Where the parts of a mode's `code` begin and end."""
MODE_QUORUM, MODE_COMPARISON, MODE_CONFLICT, MODE_CONFLICT_END = range(4, MODE)
"""The votes that it needs; its comparison, or -1; and its conflict set, in which one mode is drawn."""
