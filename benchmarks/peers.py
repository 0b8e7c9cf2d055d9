"""The rivals in `speed.py`. Each maker returns a function from a number of runs to a reliability."""

import math
import random

import numba
import numpy as np

from eoopn.model import logic


def _table(works, names, usable=None):
    """The logic's value for every set of failed components, given as bits."""
    kept = [name for name in names if usable is None or name in usable]
    return [
        logic.holds(works, {name for name in kept if not down >> names.index(name) & 1})
        for down in range(1 << len(names))
    ]


def _graph(stages):
    """The whole marking graph, from each stage's duration, rates, and tables of (weight, logic)."""
    count = len(stages[0][1])
    down = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(bool)
    sums = np.array([np.where(down, repair, failure).cumsum(axis=1) for _, failure, repair, _ in stages])
    alive = np.array(
        [sum(np.array(table) << bit for bit, table in enumerate(tables)) for *_, tables in stages], np.uint8
    )
    return np.array([stage[0] for stage in stages], float), sums, alive


@numba.njit(inline="always")
def _uniform(state):
    z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@numba.njit(error_model="numpy")
def _walk(runs, durations, sums, alive, scores):
    step, state, total, last = np.uint64(0x9E3779B97F4A7C15), np.uint64(1), 0.0, sums.shape[2] - 1
    for _ in range(runs):
        state += step
        down, missions, budget = 0, len(scores) - 1, -math.log(_uniform(state))
        for stage in range(len(durations)):
            left = durations[stage]
            missions &= alive[stage, down]
            while missions and budget < left * sums[stage, down, last]:
                rate = sums[stage, down, last]
                left -= budget / rate
                state += step
                point, part = rate * _uniform(state), 0
                for each in range(last):
                    part += sums[stage, down, each] <= point
                down ^= 1 << part
                missions &= alive[stage, down]
                state += step
                budget = -math.log(_uniform(state))
            if not missions:
                break
            budget -= left * sums[stage, down, last]
        total += scores[missions]
    return total / runs


def numba_loop(system):
    """A loop over the precomputed marking graph of one mission, which counts nothing but successes."""
    names, parts = list(system.components), system.components.values()
    failure, repair = [part.failure.rate for part in parts], [part.repair.rate for part in parts]
    stages = [(p.duration.value, failure, repair, [_table(p.logic, names)]) for p in system.phases]
    graph = _graph(stages)
    return lambda runs: _walk(runs, *graph, np.array([0.0, 1.0]))


def numba_loop_two_missions(system):
    """The same for Wu's two missions, with the timetable of the paper's Table 3 written in."""
    timetable = [
        (100, {"A1": range(7, 13), "B1": range(7, 13)}),
        (100, {"A2": [1, 2, 3, 4, 5, 6, 9], "B1": [7, 8, 10, 11, 12]}),
        (60, {"A2": [2, 5, 6, 9, 10, 11, 12], "B2": [1, 3, 4]}),
        (120, {"A3": [], "B2": range(1, 7)}),
        (160, {"A4": [], "B3": [1, 2, *range(7, 13)]}),
    ]
    names, phases, stages = list(system.components), {phase.name: phase for phase in system.phases}, []
    for duration, numbers in timetable:
        held = {phase: {f"c{number}" for number in each} for phase, each in numbers.items()}
        rates = {name: phases[phase].failure[name].rate for phase, each in held.items() for name in each}
        tables = [_table(phases[phase].logic, names, each) for phase, each in held.items()]
        stages.append((duration, [rates.get(name, 0.0) for name in names], [0.0] * len(names), tables))
    graph = _graph(stages)
    return lambda runs: _walk(runs, *graph, np.array([0, 1, 2, 3]) / 3)


def repyability_mission(system):
    """RePyability's `PhasedMission` for phases that are parallel groups in series."""
    import surpyval
    from repyability import NonRepairableRBD, PhasedMission

    laws = {name: surpyval.Exponential.from_params([c.failure.rate]) for name, c in system.components.items()}

    def diagram(phase):
        layers = [["s"], *(logic.names(group) for group in phase.logic.inputs), ["t"]]
        edges = [(a, b) for at, layer in enumerate(layers[:-1]) for a in layer for b in layers[at + 1]]
        return NonRepairableRBD(edges, {name: laws[name] for name in phase.named})

    return PhasedMission([(phase.name, phase.duration.value, diagram(phase)) for phase in system.phases])


def repyability_simulation(system):
    mission = repyability_mission(system)
    return lambda runs: mission.reliability("simulate", mc_samples=runs, seed=1)


def simpy_model(system):
    """A process for each component, and one for the mission."""
    import simpy

    phases = [
        (p.duration.value, [set(logic.names(group)) for group in p.logic.inputs]) for p in system.phases
    ]
    draw = random.Random(1).expovariate

    def one_run():
        env, down, groups = simpy.Environment(), set(), []
        result = env.event()

        def check():
            if not result.triggered and any(group <= down for group in groups):
                result.succeed(False)

        def component(part):
            while True:
                yield env.timeout(draw(part.failure.rate))
                down.add(part.name)
                check()
                yield env.timeout(draw(part.repair.rate))
                down.remove(part.name)

        def mission():
            for duration, groups[:] in phases:
                check()
                yield env.timeout(duration)
            if not result.triggered:
                result.succeed(True)

        for process in (*map(component, system.components.values()), mission()):
            env.process(process)
        return env.run(result)

    return lambda runs: sum(one_run() for _ in range(runs)) / runs
