import pytest

import eoopn
from eoopn import Model, draw
from eoopn.render.diagrams import schedule as module
from eoopn.render.diagrams.axis import Axis
from eoopn.render.diagrams.schedule import LostMission, schedule
from tests.render.diagrams.reading import texts
from tests.support import CASES


def rivals(low=None, high=None, **keys):
    """`high` comes at 4 and needs `a` for 2. `low` runs from 0 to 10."""
    return Model(
        defaults={"failure": {"rate": 100}},
        components={"a": {}, "b": {}},
        missions={
            "low": {
                "probability": 0.01,
                "phases": [{"name": "L", "duration": 10, "works": "a | b", **(low or {})}],
            },
            "high": {
                "importance": 2,
                "start": 4,
                "phases": [{"name": "H", "duration": 2, "works": "a"}],
                **(high or {}),
            },
        },
        **keys,
    )


def uses(plan, name):
    return [(span.start, span.end, *span.value) for span in plan.uses[name]]


@pytest.mark.parametrize("allocation", ["on_demand", "planned", "adaptive"])
def test_a_component_is_lent_and_comes_back(allocation):
    plan = schedule(rivals(allocation=allocation))
    assert uses(plan, "a") == [(0, 4, ("low",), ()), (4, 6, ("high",), ("low",)), (6, 10, ("low",), ())]
    assert uses(plan, "b") == [(0, 10, ("low",), ())]
    assert not plan.losses


def test_a_mission_left_without_a_path_is_lost():
    model = rivals(low={"works": "a & b"})
    assert schedule(model).losses == [LostMission(4, "low", "L", "conflict")]
    assert "L lost by conflict at 4" in texts(draw(model, view="timeline").svg)


def test_common_phases_share():
    assert uses(schedule(rivals(low={"works": "a"})), "a")[1] == (4, 6, ("low", "high"), ())


def test_a_phase_waits_for_its_components():
    waiter = {"importance": 0.5, "phases": [{"name": "H", "duration": 2, "works": "a & b", "wait": 7}]}
    plan = schedule(rivals(high=waiter))
    assert [(span.start, span.end, span.value.waiting) for span in plan.steps["high"]] == [
        (4, 10, True),
        (10, 12, False),
    ]


def test_the_published_case_loses_a_at_its_third_phase():
    plan = schedule(eoopn.load(CASES / "two-missions.yaml"))
    assert plan.losses == [LostMission(260, "A", "A3", "activation")]
    assert [span.end for span in plan.steps["B"]] == [200, 380, 540]


def test_repeats_stay_apart_and_random_durations_take_their_mean():
    phase = {"name": "p", "duration": {"type": "uniform", "low": 1, "high": 5}, "works": "a", "repeat": 3}
    plan = schedule(Model(components={"a": {"failure": {"probability": 1}}}, phases=[phase]))
    assert [span[:2] for span in plan.steps["mission"]] == [(0, 3), (3, 6), (6, 9)]


def test_logic_that_is_false_while_all_is_up_loses_the_mission():
    model = Model(components={"a": {}}, phases=[{"name": "p", "duration": 1, "works": "not a"}])
    assert "p lost by component at 0" in texts(draw(model, view="timeline").svg)


def test_a_long_schedule_is_cut_off_and_says_so():
    mission = {"every": 2, "phases": [{"name": "p", "duration": 1, "works": "a"}]}
    model = Model(components={"a": {}}, horizon=100_000, missions={"m": mission})
    assert len(schedule(model).steps["m"]) == module.MAX_PHASES
    assert "cut off" in " ".join(texts(draw(model, view="timeline").svg))


def test_until_stops_the_schedule():
    plan = schedule(rivals(), until=5)
    assert uses(plan, "a") == [(0, 4, ("low",), ()), (4, 5, ("high",), ("low",))]
    assert (plan.end, plan.cut_off) == (5, True)
    assert not schedule(rivals(), until=10).cut_off


def test_long_idle_times_are_squeezed_and_the_rest_keeps_one_scale():
    sparse, dense = Axis([(0, 1), (50, 52)], 52, 0), Axis([(0, 30), (50, 52)], 52, 0)
    assert sparse.x(52) - sparse.x(50) == pytest.approx(2 * sparse.x(1))
    assert sparse.x(50) - sparse.x(1) < sparse.x(1)
    assert dense.x(50) == pytest.approx(50 * dense.x(1))
