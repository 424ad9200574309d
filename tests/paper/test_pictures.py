import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.planning import plan
from autoclave_core.resources import EXAMPLES
from autoclave_core.views import paper_steps as steps
from autoclave_core.views.charts import chart_html
from tests.support.builders import job, plant_of


@pytest.fixture(scope="module")
def example():
    return plan(read_plant(EXAMPLES / "worked_example"), "paper")


def tiles(chart):
    return chart.layer[0].data.values


def test_the_matching_picture_shows_the_empty_place_and_the_loose_order(example):
    shown = [(tile["row"], *tile["lines"]) for tile in tiles(steps.packages_chart(example))]
    assert ("FP2", "C1-223B005", "no order") in shown
    assert shown[-1] == ("Loose", "C1-223B004", "WO004")


@pytest.mark.parametrize(
    ("paper_step", "need", "order", "total"), [("4.4", "vacuum_ports", "WO006", 13), ("6", "area", "WO012", 83.3)]
)
def test_a_dropped_order_ends_where_the_log_says(example, paper_step, need, order, total):
    last = tiles(steps.proposal_chart(example, steps.first_load(example, paper_step), need, paper_step))[-1]
    assert (last["lines"], round(last["x2"], 1)) == ([order, "dropped"], total)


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
    with pytest.raises(InputError, match="made no load"):
        steps.first_load(plan(plant_of(job("A", 9000)), "paper"))
