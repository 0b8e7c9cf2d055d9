"""The shipped nets, against answers that are worked out here by other means."""

import itertools
import math
import re

import numpy as np
import pytest

import eoopn
from tests.support import ROOT


def stationary(start, moves):
    """The long-run chance of each state of a small Markov chain."""
    states, rates = [start], {}
    for state in states:
        for target, rate in moves(state):
            states += [target] * (target not in states)
            rates[state, target] = rates.get((state, target), 0) + rate
    generator = np.array([[rates.get((a, b), 0) for b in states] for a in states])
    equations = (generator - np.diag(generator.sum(axis=1))).T
    equations[0] = 1
    return dict(zip(states, np.linalg.solve(equations, np.eye(len(states))[0]), strict=True))


def assert_gives(net, **expected):
    result = eoopn.solve_net(net)
    assert {name: result[name].value for name in expected} == pytest.approx(expected, rel=1e-7)


def test_repairmen_are_a_birth_and_death_process():
    weights = np.cumprod([1, *((8 - down) / 50 / (min(down + 1, 2) / 6) for down in range(8))])
    chances, down = weights / weights.sum(), np.arange(9)
    assert_gives(
        eoopn.example("repairmen"),
        working=chances @ (8 - down),
        waiting=chances @ np.maximum(down - 2, 0),
        repairs=chances @ (8 - down) / 50,
        half_down=sum(weights[: n + 1].sum() / (weights[n] * (8 - n) / 50) for n in range(4)),
    )


def test_philosophers_eat_when_neither_neighbour_does():
    def moves(table):
        for seat in (seat for seat in range(5) if table[seat] != "h"):
            after = [*table[:seat], "h" if table[seat] == "t" else "t", *table[seat + 1 :]]
            for other in range(5):
                if after[other] == "h" and "e" not in (after[other - 1], after[(other + 1) % 5]):
                    after[other] = "e"
            yield "".join(after), 1 / 30 if table[seat] == "t" else 1 / 20

    chances = stationary("ttttt", moves)
    eating, hungry = (sum(chance * table.count(mood) for table, chance in chances.items()) for mood in "eh")
    assert_gives(eoopn.example("philosophers"), eating=eating, hungry=hungry / 5, meals=eating / 5 / 20)


def test_kanban_has_the_published_markings_and_its_throughput():
    def moves(line):  # each cell's one card is free, machining, in rework or done
        for cell, pace in enumerate((2, 1.5, 1, 2)):
            for new, rate in {"m": {"r": pace / 4, "d": pace * 3 / 4}, "r": {"m": 0.5}}.get(
                line[cell], {}
            ).items():
                yield line[:cell] + new + line[cell + 1 :], rate
        for at, old, new, rate in [
            (0, "f", "m", 1),
            (0, "dff", "fmm", 3),
            (1, "ddf", "ffm", 3),
            (3, "d", "f", 4),
        ]:
            if line.startswith(old, at):
                yield line[:at] + new + line[at + len(old) :], rate

    net, chances = eoopn.example("kanban"), stationary("ffff", moves)
    assert (
        [eoopn.state_space(net.set(cards=n)).markings for n in (1, 2)] == [len(chances), 4600] == [160, 4600]
    )
    assert_gives(net.set(cards=1), throughput=sum(p for line, p in chances.items() if line[0] == "f"))


def test_the_job_shop_is_a_network_of_product_form():
    def constant(gears, shafts):
        """Jobs are planned, at the lathe or, if they are gears, at the mill."""
        return sum(
            math.comb(g + s, g) * 0.5**g * 1.5**s * (1 / 0.8) ** m
            * 4 ** (gears - g - m) / math.factorial(gears - g - m)
            * 6 ** (shafts - s) / math.factorial(shafts - s)
            for g, m, s in itertools.product(range(gears + 1), range(gears + 1), range(shafts + 1))
            if g + m <= gears
        )  # fmt: skip

    gears, shafts = constant(1, 1) / constant(2, 1), constant(2, 0) / constant(2, 1)
    assert_gives(eoopn.example("job-shop"), gear_rate=gears, shaft_rate=shafts, gears_in_shop=2 - 4 * gears)


def test_the_nets_in_the_manual_load(net_of):
    blocks = re.findall(r"(?ms)^```yaml\n(.*?)^```", (ROOT / "docs" / "net-language.md").read_text("utf-8"))
    assert len([net_of(text).build() for text in blocks]) > 3


def test_a_template_in_a_file_runs_alone_with_the_tokens_of_its_ports():
    station = eoopn.load_net(ROOT / "nets" / "job-shop-station.net.yaml")
    assert eoopn.solve_net(station, until=2)["busy"].value == pytest.approx(1 - math.exp(-1))
    assert "job-shop-station" not in eoopn.examples()
