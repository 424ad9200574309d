from collections import Counter
from dataclasses import replace
from datetime import timedelta

from hypothesis import given, settings

from autoclave_core.engine.model.plant import Shift, crew_name
from autoclave_core.planning import plan
from autoclave_core.reports import attention
from autoclave_core.reports.work_list import work_list
from tests.reports.running import crew_job, crew_shifts
from tests.support.builders import at, job, plant_of
from tests.support.strategies import plants


def test_late_and_unplanned_orders_are_listed_worst_first():
    # A and B share a load from hour 2 to 6 and are demoulded by hour 7; "huge" is late until the horizon ends.
    jobs = job("A", due=at(5)), job("B", due=at(1)), job("C", due=at(99)), job("huge", 9000, 9000, due=at(68))
    result = plan(plant_of(*jobs), "paper")
    late = attention.late_orders(result)
    assert (list(late["order"]), list((late["days_late"] * 24).round(6))) == (["huge", "B", "A"], [100, 6, 2])
    assert attention.unplanned_cures(result).select("order", "why").rows() == [("huge", result.unplanned[0].detail)]


def test_cures_near_their_out_time_include_work_in_progress():
    jobs = (
        job("tight", max_out_time_h=2.5),
        job("loose", max_out_time_h=72),
        job("old", max_out_time_h=72, next_step=20, tool="Told", laid_up=at(-60), release=at(2)),
    )
    near = attention.near_out_time(plan(plant_of(*jobs), "paper"), 0.8)
    assert near.select("order", "margin_h").rows() == [("tight", 0.5), ("old", 10)]


def test_a_peak_needs_attention_only_where_there_is_no_head_count():
    # Six layups run together from hour 0 to 2 and six demoulds from 6 to 7: 18 labour hours in 7 hours.
    jobs = [job(name, 500, 500) for name in "ABCDEF"]
    assert attention.crew_peaks(plan(plant_of(*jobs), "paper")).rows() == [(crew_name(""), 6, at(0), 2.6)]
    assert attention.crew_peaks(plan(plant_of(*jobs[:2]), "paper")).is_empty()
    assert attention.crew_peaks(plan(plant_of(*jobs, shifts=crew_shifts("", 6, 0, 24)), "paper")).is_empty()


def test_work_after_midnight_belongs_to_the_night_shift_before():
    nights = [Shift(day, 22 * 60, 6 * 60) for day in range(5)]
    result = plan(plant_of(job("A", release=at(26)), shifts=nights), "paper")
    (first, (layup,)), (second, (demould,)) = work_list(result).items()
    assert (first, second) == (("", at(22), at(30)), ("", at(46), at(54)))
    assert [(t.step.kind, t.tool, t.load) for t in (layup, demould)] == [
        (kind, "TA", result.loads[0]) for kind in ("layup", "demould")
    ]


def test_each_crew_has_its_lists_and_a_step_is_on_that_of_each_shift_that_works_on_it():
    shifts = crew_shifts("skins", 2, 6, 14, 22) + crew_shifts("ribs", 1, 8, 16)
    jobs = crew_job("A", crew="skins", people=2, hours=(10, 4, 1)), crew_job("B", crew="ribs", program="P2")
    plant = plant_of(*jobs, shifts=shifts)
    lists = work_list(plan(plant, "paper"))
    assert {(shift.crew, task.order) for shift, tasks in lists.items() for task in tasks} == {
        ("skins", "A"),
        ("ribs", "B"),
    }
    layup = [
        (s.start, t.number, t.spells, t.labour_hours)
        for s in lists
        for t in lists[s]
        if (t.order, t.step.number) == ("A", 10)
    ]
    assert layup == [(at(6), 1, 2, 16), (at(14), 2, 2, 4)]
    assert {shift[1:] for shift in work_list(plan(replace(plant, shifts=()), "paper"))} == {(at(0), at(24))}


@settings(max_examples=40)
@given(plants())
def test_the_lists_agree_with_the_plan(plant):
    result = plan(plant, "paper")
    assert attention.late_orders(result).height == result.measures.late_orders
    assert attention.unplanned_cures(result).height == len(result.unplanned)
    steps = {(name, step.number): step for name, o in plant.orders.items() for step in plant.routes[o.part]}
    listed = Counter()
    for shift, tasks in work_list(result).items():
        for task in tasks:
            assert shift.start <= task.start < task.end <= shift.end
            assert shift.crew == task.step.crew
            listed[task.order, task.step.number] += (task.end - task.start) // timedelta(minutes=1)
    planned = ((timed.order, timed.step) for timed in result.steps)
    assert listed == Counter({key: steps[key].minutes for key in planned if steps[key].staffed})
