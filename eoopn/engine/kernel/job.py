"""What the kernel is asked to do, and how far it has come. Every other group of fields builds on these."""

from eoopn.engine.kernel.struct import Floats, Ints, Struct, sized


class JobFields(Struct):
    """The settings of a call, and the run in hand."""

    marking_cache_on: int
    step_cache_on: int
    run_cache_on: int
    seed: int
    until: float
    instant_limit: int
    timed_limit: int
    run: int  # counts the runs that this machine has played step by step
    run_key: int
    now: float
    steps: int
    fault: int
    fault_cell: int  # or the formula, or the mode


class LogFields(JobFields):
    """The log of firings, a ring. A step that comes from a cache is not logged."""

    log_room: int  # 0 for no log
    log_count: int
    log_mode: Ints = sized(lambda k: k.log_room)
    log_time: Floats = sized(lambda k: k.log_room)
