"""A plant built in code is refused for what would be refused in a file."""

from dataclasses import replace
from datetime import timedelta

import pytest

from autoclave_core import Changeover, InputError, Plan, Shift, check, plan
from autoclave_core.engine.model.validate import validate
from tests.support.builders import START, autoclave, day_shifts, job, period, plant_of, route

CURE = ("cure", 4, "P1", ("T",))


def with_step(**fields):
    each = job("A")
    return plant_of(each._replace(route=(replace(each.route[0], **fields), *each.route[1:])), shifts=day_shifts())


def co_bonded():
    return plant_of(job("A", steps=tuple(replace(step, parts_per_tool=2) for step in route(CURE, CURE))))


@pytest.mark.parametrize(
    ("plant", "code", "place"),
    [
        (plant_of(job("A"), changeover_h=-3), "out_of_range", "settings"),
        (plant_of(job("A"), max_area_share=85), "too_large", "settings"),
        (plant_of(job("A"), transfer_h=float("nan")), "out_of_range", "settings"),
        (plant_of(job("A"), horizon_h=-1), "ends_first", "settings"),
        (plant_of(job("A", 0)), "not_positive", "tools['TA']"),
        (plant_of(job("A", 10.5)), "not_whole", "tools['TA']"),
        (plant_of(job("A", orientation="up")), "not_a_choice", "tools['TA']"),
        (plant_of(job("A", due=START + timedelta(seconds=1))), "not_a_moment", "orders['A']"),
        (replace(plant_of(job("A")), routes={}), "unknown", "orders['A']"),
        (replace(plant_of(job("A")), tools={}), "unknown", "routes['A'][1]"),
        (replace(plant_of(job("A")), autoclaves={"X": autoclave()}), "wrong_key", "autoclaves['X']"),
        (plant_of(job("A"), downtime=[period("tool", "gone", 0, 1)]), "unknown", "downtime[0]"),
        (plant_of(job("A"), shifts=[*day_shifts(), Shift(5, 60)]), "half_shift", "shifts[5]"),
        (plant_of(job("A"), changeovers=[Changeover("P1", "P1", 1)] * 2), "twice", "changeovers[0]"),
        (plant_of(job("A", steps=route(("layup", 1), ("demould", 1)))), "no_cure", "routes['A']"),
        (plant_of(*(job(n, tools=["T"], next_step=20, tool="T") for n in "AB")), "tool_overfull", "tools['T']"),
        (with_step(crew="night"), "crew_without_shifts", "routes['A'][0]"),
        (with_step(people=0), "not_positive", "routes['A'][0]"),
        (with_step(number=20), "not_ascending", "routes['A']"),
        (co_bonded(), "shared_co_bond", "routes['A']"),
    ],
)
def test_planning_and_checking_name_the_fault(plant, code, place):
    for attempt in (lambda: plan(plant, "paper"), lambda: check(plant, Plan(plant, (), (), (), ()))):
        with pytest.raises(InputError) as refusal:
            attempt()
        first = refusal.value.message.values["faults"][0]
        assert (first.code, first.values["place"]) == (f"model.{code}", place)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plant: plant.orders.update(A=replace(plant.orders["A"], priority=0)),
        lambda plant: plant.orders.update(B=plant.orders.pop("A")),
        lambda plant: plant.tools.clear(),
        lambda plant: plant.downtime.append(period("tool", "unknown", 0, 1)),
    ],
)
def test_a_plant_that_has_passed_is_refused_once_it_is_changed_in_place(spoil):
    plant = replace(plant_of(job("A")), downtime=[])
    validate(plant)
    spoil(plant)
    with pytest.raises(InputError):
        validate(plant)


def test_a_route_that_is_a_list_is_looked_at_each_time():
    plant = plant_of(job("A"))
    ((part, steps),) = plant.routes.items()
    plant.routes[part] = list(steps)
    validate(plant)
    plant.routes[part].reverse()
    with pytest.raises(InputError):
        validate(plant)
