"""Giving a set of tables the memory to run in.

The kernel checks no bounds, so each size here is the most that it can use.
"""

from __future__ import annotations

from collections.abc import Container
from typing import Any

import numpy as np

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel import routes, shortcuts, walks
from eoopn.engine.kernel.cache import END_STATE, FIRST_CREDIT
from eoopn.engine.kernel.chance import ziggurat
from eoopn.engine.kernel.machine import Machine

CACHED_STATES, CACHED_EDGES, CACHED_EFFECTS, CACHED_DIFFS = 1 << 18, 1 << 22, 1 << 21, 1 << 23
"""With the map and shortcuts, at most 290 MB for each worker. Pages never written take no memory."""


def make_machine(tables: dict[str, Any], disabled: Container[str]) -> Machine:
    """A machine that has not yet run. Its tables are only read, so workers can share them."""
    size = {name: len(value) for name, value in tables.items() if not isinstance(value, int | float)}
    cells, clocks, tallies = tables["cell_count"], tables["clock_count"], tables["tally_count"]
    claimants, resources = size["claimant_cell"] + 1, size["resource_cell"] + 1
    room, short = int("cache" not in disabled), int("shortcuts" not in disabled)
    routed = room * ("routes" not in disabled)
    # Beyond its room, each array of the cache holds the root's state, one last state and one step not kept.
    # The effects hold those of one last shortcut too.
    effects = room * CACHED_EFFECTS + short * m.SHORTCUT_EFFECTS + 4 * (tallies + clocks) + 1
    edges = room * CACHED_EDGES + 3 * (clocks + size["mode_weight"]) + 1
    lengths = {
        "noted is_noted note_amount value level final counted": tallies,
        "touched touch clock_run clock_mode clock_law clock_age clock_since clock_speed clock_budget": clocks,
        "clock_position clock_mark heap heap_due": clocks,
        "stream_run stream_draws": size["stream_key"],
        "verdict_cell verdict_colour frame_node frame_stage frame_loss frame_kept": claimants + resources,
        "claim_state claim_task kept": claimants,
        "owner chosen best": resources,
        "node_value node_fewest": size["node_resource"],
        "effect_item effect_mode effect_amount": effects,
        "edges": m.EDGE * edges,
        "edge_sum": edges,
        "states": m.STATE * (room * CACHED_STATES + 2),
        "state_total": room * CACHED_STATES + 2,
        "diffs": room * CACHED_DIFFS + 4 * (cells + 1),
        "index": room * 2 * CACHED_STATES + 1,
        "shortcuts": short * (m.SHORTCUT_WORDS + shortcuts.HEAD + m.TAPE),
        "shortcut_index": short * m.SHORTCUTS,
        "mode_shortcut mode_patience": size["mode_weight"],
        "tape": m.TAPE,
        "passed": 4,
        "cell_tape": cells + 1 + clocks,
        "map": routed * m.MAP_WORDS,
        "junctions": routed * 2 * m.MAP_LEGS,
        "legs": routed * routes.LEG * m.MAP_LEGS,
        "leg_tally leg_amount": routed * m.MAP_NOTES,
        "lanes": walks.LANE * walks.LANES,
        "walking drawing turns": walks.LANES,
        "trail trail_time": routes.TRAIL * walks.LANES,
        "outcome_signature outcome_runs outcome_focus outcomes outcome_start": 2 * m.OUTCOMES,
        "kept_tally kept_value kept_partner": m.KEPT_VALUES + tallies,
        "sums": 3 * tallies,
        "watched lead_times context_keys bias scored lessons record log_mode log_time": 0,
    }
    kinds = dict(Machine.numba_type.fields)
    arrays = {
        name: np.zeros(length, kinds[name]) for names, length in lengths.items() for name in names.split()
    }
    given = {name: value for name, value in tables.items() if name != "slots"}
    viewed = {"map_floats": "map", "leg_floats": "legs", "lane_floats": "lanes"}
    views = {name: arrays[array].view(np.float64) for name, array in viewed.items()}
    k = Machine(**given, **arrays, **views, ziggurat=ziggurat(), **_marking(tables))
    k.map_size, k.new_leg, k.patience = routes.FINISH + 1, routes.LEG, routed * walks.FIRST_PATIENCE
    k.node_value[1] = 1
    k.shortcut_size = shortcuts.HEAD
    k.mode_patience[tables["mode_clock"] >= 0] = short * shortcuts.FIRST_PATIENCE
    k.states[m.STATE * END_STATE + m.STATE_KIND] = m.STOPPED
    k.edges[m.EDGE_TARGET] = k.loaded = -1
    k.state_count = k.edge_count = 1
    k.state_room, k.edge_room, k.index_mask = room * CACHED_STATES, CACHED_EDGES, 2 * CACHED_STATES - 1
    k.effect_room, k.diff_room, k.credit = CACHED_EFFECTS, CACHED_DIFFS, FIRST_CREDIT
    return k


def _marking(tables: dict[str, Any]) -> dict[str, Any]:
    """The views of `work`, set as they are before the initial marking: empty, with every slot pending."""
    parts = {
        "cells": (np.int32, tables["cell_count"]),
        "active": (np.int32, tables["clock_count"]),
        "marked": (np.int64, tables["cell_count"] // 64 + 1),
        "pending": (np.int64, 64 * tables["summary_count"]),
        "summary": (np.int64, tables["summary_count"]),
        "awake": (np.int32, len(tables["trigger_start"])),
        "rates": (np.float64, 2 * tables["leaves"]),
    }
    words = [-(-length * np.dtype(kind).itemsize // 8) for kind, length in parts.values()]
    work = np.zeros(sum(words), np.int64)
    pieces = np.split(work, np.cumsum(words)[:-1])
    views: dict[str, Any] = {
        name: piece.view(parts[name][0]) for name, piece in zip(parts, pieces, strict=True)
    }
    views["active"][:], views["first_active"] = -1, len(views["cells"])
    slots = np.asarray(tables["slots"], np.int64)
    np.bitwise_or.at(views["pending"], slots >> 6, 1 << (slots & 63))
    np.bitwise_or.at(views["summary"], slots >> 12, 1 << (slots >> 6 & 63))
    return {**views, "work": work, "work_size": len(work), "blank": work.copy(), "base": work.copy()}
