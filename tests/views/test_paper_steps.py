from dataclasses import replace

import pytest

from autoclave_core import Order
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.messages import default_language, say
from autoclave_core.planning import plan
from autoclave_core.resources import EXAMPLES
from autoclave_core.views import paper_steps as steps
from autoclave_core.views import theme
from autoclave_core.views.charts import chart_html
from tests.support.builders import job, plant_of
from tests.support.pages import english_in


@pytest.fixture(scope="module")
def example():
    return plan(read_plant(EXAMPLES / "worked_example"), "paper")


def tiles(chart):
    return chart.layer[0].data.values


def test_the_matching_picture_shows_the_empty_place_and_the_loose_order(example):
    shown = [(t["row"], t["lines"][0], t["order"], t["colour"]) for t in tiles(steps.packages_chart(example))]
    assert ("FP2", "C1-223B005", "", theme.ALERT) in shown
    assert shown[-1] == (say("chart.loose"), "C1-223B004", "WO004", theme.GREY)


@pytest.mark.parametrize(
    ("paper_step", "need", "order", "total"), [("4.4", "vacuum_ports", "WO006", 13), ("6", "area", "WO012", 83.3)]
)
def test_a_dropped_order_ends_where_the_log_says(example, paper_step, need, order, total):
    last = tiles(steps.proposal_chart(example, steps.first_load(example, paper_step), need, paper_step))[-1]
    assert (last["order"], last["colour"], round(last["x2"], 1)) == (order, theme.ALERT, total)


def test_a_shared_tool_is_drawn_once():
    one = plant_of(job("A", 2000))
    route = tuple(replace(step, parts_per_tool=2) if step.kind == "cure" else step for step in one.routes["A"])
    shared = plan(replace(one, routes={"A": route}, orders={name: Order(name, "A") for name in "XY"}), "paper")
    assert [(tile["order"], tile["x2"]) for tile in tiles(steps.proposal_chart(shared, "L1"))] == [("X, Y", 25)]


def test_a_chinese_plant_has_its_pictures_and_whole_log_in_chinese(example):
    chinese = replace(example, plant=replace(example.plant, header_language="zh"))
    charts = [steps.packages_chart(chinese), steps.queue_chart(chinese), steps.proposal_chart(chinese, "L1")]
    logs = [steps.log_table(chinese, step).data for step in {row.paper_step for row in example.decisions}]
    with default_language("zh"):
        assert english_in("".join([*map(chart_html, charts), *logs])) == set()


def test_the_plan_is_shown_as_it_stood_after_a_booking(example):
    assert [load.name for load in steps.as_booked(example, "L2").loads] == ["L1", "L2"]


def test_a_plant_with_no_packages_limits_or_drops_is_drawn_and_its_names_stay_text():
    bare = plan(plant_of(job("<b>")), "paper")
    load = steps.first_load(bare, "4.4")
    charts = (
        steps.packages_chart(bare),
        steps.queue_chart(bare),
        steps.proposal_chart(bare, load, "vacuum_ports", "4.4"),
    )
    for html in (*map(chart_html, charts), steps.log_table(bare, "7").data):
        assert "&lt;b&gt;" in html
        assert "<b>" not in html


def test_a_plan_with_no_load_has_no_steps_to_show():
    with pytest.raises(InputError) as error:
        steps.first_load(plan(plant_of(job("A", 9000)), "paper"))
    assert error.value.message.code == "chart.no_load"
