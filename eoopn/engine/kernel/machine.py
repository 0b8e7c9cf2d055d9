"""All the kernel's memory. `compiler/` fills in the tables, and `workspace.py` adds the rest.

Where a field `x_start` is given, the entries of item i are those from x_start[i] up to x_start[i + 1].
"""

from eoopn.engine.kernel.struct import Floats, Ints, Longs, Struct

# What a firing does: each operation has a target and a value.
ADD, SET, ZERO, NOTE, PEEK, RESTART, HALT, VERDICT, PUSH, PULL, EMPTY = range(11)
# What comes after the instantaneous firings: the clocks, a random choice, or nothing.
TIMED, CHOICE, STOPPED = range(3)
# How a clock is kept: in the one race of exponential clocks, or in the heap with one of three memories.
# A timer forgets too, and all its times are fixed.
RACE, TIMER, FORGET, CARRY, CALENDAR = range(5)
FIXED, EXPONENTIAL, WEIBULL, TABLE = range(4)
NO_CLAIM, ASKING, HOLDING, BLOCKED, SHORT = range(5)
NO_FAULT, ENDLESS_LOOP, UNBOUNDED, ENDLESS_RUN, HARD_CONTEST = range(5)

SUMMARY = 4096
"""Slots per summary word: 64 words of 64."""
TABLE_POINTS, TABLE_LOW, TABLE_HIGH = 8192, -40.0, 6.5
"""A tabulated law gives ln t at equal steps of ln H. Interpolation is good to about 1e-5 of H."""
TIME_STEP = 2.0**-28
"""Pooled times are rounded to this share of their scale, and what is left to this share again."""
OUTCOMES, KEPT_VALUES = 1 << 12, 1 << 16
MAP_WORDS, MAP_LEGS, MAP_NOTES = 1 << 22, 1 << 18, 1 << 21
TAPE, SHORTCUTS, SHORTCUT_WORDS, SHORTCUT_EFFECTS = 3 << 12, 1 << 18, 1 << 22, 1 << 19
# Numbers that are read together lie together, as rows of `cell_rows`, `mode_rows`, `edges` and `states`.
CELL, MODE, EDGE, STATE = 8, 8, 4, 8
(
    CELL_ROOM,  # above this the marking is unbounded; if it is negative, the cell is clamped at its opposite
    CELL_TOP,  # changes above this value wake nobody
    CELL_LEVEL,  # the tally that integrates it, or -1
    CELL_SCOPE,
    CELL_COLUMN,
    CELL_LISTENERS,  # those to wake when it rises begin here, then those for when it falls, then the end
) = range(6)
MODE_TESTS, MODE_VOTES, MODE_OPS, MODE_END, MODE_QUORUM, MODE_CONTEST, MODE_RIVALS, MODE_RIVALS_END = range(
    MODE
)
EDGE_MODE, EDGE_TARGET, EDGE_FIRST, EDGE_END = range(EDGE)
STATE_KIND, STATE_EDGES, STATE_CLOCKS, STATE_END, STATE_DIFFS, STATE_DIFFS_END = range(6)


class Machine(Struct):
    """One worker's kernel."""

    # The marking is a row of cells. Most count the tokens that some arc tests; a register holds the number
    # of one colour (or 0), for a place of capacity 1 or one id of a broadcast place.
    cell_count: int
    cell_rows: Ints
    colour_start: Ints
    colour_cells: Ints  # the cells that count a register's or a queue's colour
    queue_cell: Ints  # a queue is its length, the register of its oldest colour, then its colours
    queue_capacity: Ints

    # Mode 0 puts the initial marking. A mode's code is its tests, its votes and its operations. A test is a
    # cell and a bound: "cell >= bound", or "cell < -bound" for a negative bound. Its rivals are the modes
    # among which a random choice is made.
    mode_rows: Ints
    code: Ints
    amounts: Floats  # by the value of a NOTE
    peek_cell: Ints
    peek_tally: Ints
    mode_weight: Floats  # in that choice, or its rate in the race, or its clock's speed
    mode_clock: Ints
    mode_law: Ints
    mode_delay: Floats  # of a timer
    mode_takes: Ints  # its first tests, which limit how many servers work
    mode_servers: Ints
    mode_stream: Ints

    # A slot is something to look at: a mode, or the clock ~n. Lower slots go first. Those from
    # `lazy_summary` on are clocks that need no look until the instantaneous firings are over.
    slot_item: Ints
    lazy_summary: int
    summary_count: int
    listeners: Ints  # a slot, and a cell that must be marked for it to be worth waking
    # A scope is a subnet that is dormant while its cell is 0. Its listeners to widely heard cells are kept
    # in a table by scope and column, and woken only while it is awake.
    column_count: int
    heard_start: Ints
    heard_guard: Ints  # while this cell is 0, none of them is worth waking
    trigger_start: Ints  # the cells, as words and masks, of which one must be marked for it to have work
    trigger_word: Ints
    trigger_mask: Longs

    clock_count: int
    clock_kind: Ints
    clock_start: Ints
    clock_modes: Ints
    racing: int  # so many clocks race; they are numbered first
    leaves: int  # of `rates`: a power of 4
    law_kind: Ints
    law_a: Floats
    law_b: Floats
    law_tables: Floats
    ziggurat: Floats
    stream_key: Longs  # one stream of random numbers per clock, then one per random choice

    claimant_start: Ints
    resource_start: Ints
    contest_adapts: Ints
    claimant_cell: Ints
    claimant_priority: Floats
    resource_cell: Ints
    resource_usable: Ints
    resource_free: Ints  # its colour when free
    colour_claim: Ints
    colour_task: Ints
    colour_turned: Ints  # five per colour: the same token in each state of a claim
    task_family: Ints
    task_row: Ints  # task_holds[task_row[task] + resource]: the colour when it holds that, or 0 if unwanted
    task_holds: Ints
    task_node_start: Ints
    task_nodes: Ints
    node_resource: Ints
    node_without: Ints
    node_within: Ints

    level_count: int
    tally_count: int
    tally_kind: Ints
    tally_divisor: Ints
    tally_partner: Ints
    tally_since: Ints
    tally_steps: Ints
    tally_width: Floats
    tally_key: Longs
    rounder: float  # adding and subtracting it rounds a time
    by_outcome: int  # whether runs with one signature have the same values

    # All that follows from the marking. These are views of `work`, which is saved and restored whole.
    work: Longs
    work_size: int
    blank: Longs  # before the initial marking is put
    base: Longs  # after it has settled
    cells: Ints
    marked: Longs
    pending: Longs
    summary: Longs
    awake: Ints  # a count, then the scopes
    active: Ints  # each clock's enabled mode, or -1
    first_active: int  # `active` can be read as further cells, from this one on
    rates: Floats  # a binary tree of sums, whose root is entry 1

    # One step: a timed firing or a choice, and all that follows at once.
    halted: int
    choice: int
    noted_count: int
    noted: Ints
    is_noted: Ints
    note_amount: Floats
    touched_count: int
    touched: Ints
    touch: Ints  # 1 if the clock's mode changed, 2 if it also starts anew
    verdict_count: int
    verdict_cell: Ints
    verdict_colour: Ints
    claim_state: Ints
    claim_task: Ints
    kept: Ints
    owner: Ints
    chosen: Ints
    best: Ints
    node_value: Ints
    node_fewest: Ints
    frame_node: Ints
    frame_stage: Ints
    frame_loss: Floats
    frame_kept: Ints

    # Shortcuts, and the tape of the step that is being recorded.
    shortcut_size: int
    shortcuts: Ints
    shortcut_index: Ints
    shortcut_effects: int
    mode_shortcut: Ints
    mode_patience: Ints
    tapes: int
    taping: int  # the tape's number, or 0
    tape_size: int
    tape: Ints
    cell_tape: Longs  # the last tape that read it
    broadcasts: int  # in this step, counting each scope that wakes as one
    heard: int  # a hash of the slots that each has woken

    # The cache of steps. A step's effects are notes (a tally and an amount) and clock changes (~clock, its
    # mode, and 1 to start anew). Steps that are not kept borrow the free ends of the same arrays.
    effect_count: int
    effect_room: int
    effect_item: Ints
    effect_mode: Ints
    effect_amount: Floats
    edge_count: int
    edge_room: int
    edges: Ints
    edge_sum: Floats  # running sums of rates or weights
    state_count: int
    state_room: int
    states: Ints
    state_total: Floats
    diff_count: int
    diff_room: int
    diffs: Ints  # cells and values, where a state differs from `base`
    index: Ints  # a hash table of states
    index_mask: int
    loaded: int  # the state that `work` holds, or -1
    credit: int

    # The map of whole runs. Each `x_floats` is a view of the array before it.
    patience: int
    map_size: int
    map: Longs
    map_floats: Floats
    junctions: Ints  # a hash table
    new_leg: int
    legs: Longs
    leg_floats: Floats
    leg_tally: Ints  # pooled notes
    leg_amount: Floats
    exit: int  # the one that a run of steps last took, or -1 off the map
    on_time: int

    # The runs that walk the map abreast.
    lanes: Longs
    lane_floats: Floats
    walking: Ints  # the lanes that are under way
    turns: Ints  # for each of those, 1 if a timer moves it on, 2 if chance does, or 0
    drawing: Ints  # those that chance moves on
    trail: Longs
    trail_time: Floats

    # The outcomes of this chunk: a hash table by signature, and its entries in order with their values.
    outcome_signature: Longs
    outcome_runs: Longs
    outcome_focus: Floats
    outcome_count: int
    outcomes: Ints
    outcome_start: Ints
    kept_count: int
    kept_tally: Ints
    kept_value: Floats
    kept_partner: Floats

    # One run.
    signature: int
    run: int
    run_key: int
    now: float
    stream_run: Longs  # a stream or clock last used in another run is new
    stream_draws: Longs
    clock_run: Longs
    clock_mode: Ints
    clock_law: Ints
    clock_age: Floats
    clock_since: Floats
    clock_speed: Floats
    clock_budget: Floats
    clock_position: Ints
    heap_size: int
    heap: Ints
    heap_due: Floats
    passed: Floats  # the sums of the first 0 to 3 rates under a node of the race
    value: Floats
    level: Floats  # or, for a STAMP tally, its time
    final: Floats
    counted_count: int
    counted: Ints

    # Importance sampling: each clock's hazard and each choice's weight is multiplied by a factor that
    # depends on the context. `bias.py` says what contexts and lessons are.
    watched_count: int  # 0 in plain runs
    watched: Ints  # LEVEL tallies
    by_clocks: int  # 1 if the running clocks are part of the context
    lead_count: int
    lead_times: Floats  # falling; the context changes so long before a fixed clock is due
    bias_items: int  # clocks, then modes that are chosen at random
    mode_item: Ints
    context_count: int
    context_keys: Longs  # sorted
    bias: Floats  # a row of ones, then a row for each key
    bias_row: int
    log_weight: float
    clock_mark: Floats  # the cumulative hazard at the start of the spell
    scored_count: int
    scored: Ints  # COUNT tallies
    lesson_room: int  # above 0, lessons are kept
    lessons: Floats
    lesson_start: int  # those of this run
    lesson_end: int
    lesson: int  # where the present context's items begin, or -1

    # The job and its results.
    seed: int
    until: float
    instant_limit: int
    timed_limit: int
    sums: Floats
    heaviest: float  # the largest weighted value of the `focus` tally
    steps: int
    focus: int  # the tally to record run by run
    recording: int
    record: Floats
    log_room: int  # above 0, firings are logged in a ring; those of cached steps and shortcuts are not
    log_count: int
    log_mode: Ints
    log_time: Floats
    fault: int
    fault_cell: int
