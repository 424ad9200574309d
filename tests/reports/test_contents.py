from dataclasses import replace

from hypothesis import given, settings

from autoclave_core.engine.model.plant import Shift
from autoclave_core.planning import plan
from autoclave_core.reports import attention
from autoclave_core.reports.layups import layups_by_shift
from tests.support.builders import at, job, plant_of
from tests.support.strategies import plants


def test_late_and_unplanned_orders_are_listed_worst_first():
    # A and B share a load from hour 2 to 6 and are demoulded by hour 7; "huge" is late until the horizon ends.
    jobs = job("A", due=at(5)), job("B", due=at(1)), job("C", due=at(99)), job("huge", 9000, 9000, due=at(68))
    result = plan(plant_of(*jobs), "paper")
    assert attention.late_orders(result).select("Order", "Late (h)").rows() == [("huge", 100), ("B", 6), ("A", 2)]
    assert attention.unplanned_cures(result).select("Order", "Why").rows() == [("huge", result.unplanned[0].detail)]


def test_cures_near_their_out_time_include_work_in_progress():
    jobs = (
        job("tight", max_out_time_h=2.5),
        job("loose", max_out_time_h=72),
        job("old", max_out_time_h=72, next_step=20, tool="Told", laid_up=at(-60), release=at(2)),
    )
    near = attention.near_out_time(plan(plant_of(*jobs), "paper"), 0.8)
    assert near.select("Order", "Margin (h)").rows() == [("tight", 0.5), ("old", 10)]


def test_a_layup_after_midnight_belongs_to_the_night_shift_before():
    nights = [Shift(day, 22 * 60, 6 * 60) for day in range(5)]
    result = plan(plant_of(job("A", release=at(26)), shifts=nights), "paper")
    ((shift, (layup,)),) = layups_by_shift(result).items()
    assert shift == (at(22), at(30))
    assert (layup.tool, layup.load) == ("TA", result.loads[0])


def test_shifts_that_touch_are_listed_apart():
    shifts = [Shift(0, 6 * 60, 14 * 60), Shift(0, 14 * 60, 22 * 60)]
    plant = plant_of(job("A"), job("B", program="P2", release=at(15)), shifts=shifts, horizon_h=400)
    assert list(layups_by_shift(plan(plant, "paper"))) == [(at(6), at(14)), (at(14), at(22))]
    assert list(layups_by_shift(plan(replace(plant, shifts=()), "paper"))) == [(at(0), at(24))]


@settings(max_examples=40)
@given(plants())
def test_the_lists_agree_with_the_plan(plant):
    result = plan(plant, "paper")
    assert attention.late_orders(result).height == result.measures.late_orders
    assert attention.unplanned_cures(result).height == len(result.unplanned)
    kinds = {(name, step.number): step.kind for name, o in plant.orders.items() for step in plant.routes[o.part]}
    listed = [(shift, layup.timed) for shift, layups in layups_by_shift(result).items() for layup in layups]
    assert len(listed) == sum(kinds[step.order, step.step] == "layup" for step in result.steps)
    assert all(start <= timed.start < end for (start, end), timed in listed)
