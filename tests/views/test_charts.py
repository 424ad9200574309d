import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import altair as alt
import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from autoclave_core.engine.model.plan import Placement, Progress
from autoclave_core.engine.model.plant import Changeover, Tool
from autoclave_core.engine.model.shop_state import RunningLoad
from autoclave_core.engine.scheduling.crews import crew_demand
from autoclave_core.errors import InputError
from autoclave_core.messages import say
from autoclave_core.planning import plan
from autoclave_core.views import theme
from autoclave_core.views.charts import (
    autoclave_gantt,
    chart_html,
    chart_spec,
    crew_chart,
    history_chart,
    load_chart,
    tool_gantt,
)
from autoclave_core.views.charts.parts import clock
from autoclave_core.views.contents import Item, contents_of
from autoclave_core.views.layout import LINE_HEIGHT, label_for
from autoclave_core.views.text import text_width
from tests.reports.running import crew_job, crew_shifts
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of
from tests.support.strategies import plants

SVG = "{http://www.w3.org/2000/svg}"


def planned(*jobs, **more):
    return plan(plant_of(*jobs, **more), "paper")


def drawn(chart):
    return ElementTree.fromstring(chart_html(chart))


def texts(chart):
    return [text for element in drawn(chart).iter(f"{SVG}text") for text in element.itertext()]


def rows(chart, **wanted):
    every = [row for data in chart_spec(chart)["datasets"].values() for row in data]
    return [row for row in every if wanted.items() <= row.items()]


def outlines(chart):
    """The width and height in pixels of each mark with a tooltip, by the tooltip's first line."""
    marks = (path for path in drawn(chart).iter(f"{SVG}path") if len(path))
    sides = ((path[0].text, re.search(r"h([\d.]+)v([\d.]+)", path.get("d"))) for path in marks)
    return {text.splitlines()[0]: (float(side[1]), float(side[2])) for text, side in sides}


def test_a_load_is_to_scale_on_every_layer():
    vessel = autoclave(length=4000, width=2000, racks=[(2000, 1000)])
    result = planned(job("A", 3900, 1900), job("B", 1600, 800), autoclaves=[vessel])
    sizes = outlines(load_chart(result, result.loads[0].name, width=400))
    assert sizes["Tool: TA"] == pytest.approx((390, 190), abs=0.1)
    assert sizes["Tool: TB"] == pytest.approx((160, 80), abs=0.1)


def test_a_load_shows_names_orientation_and_limits():
    vessel = autoclave(vacuum_ports=10, thermocouples=6)
    result = planned(job("A", 1800, 1500, orientation="across", vacuum_ports=3), autoclaves=[vessel], simulated=True)
    shown = texts(load_chart(result, result.loads[0].name))
    gauges = contents_of(result, result.loads[0].name).gauges
    assert [(g.usage.rule, g.text.values["used"], g.text.values["limit"]) for g in gauges] == [
        ("area", "33.8%", "100.0%"),
        ("vacuum", "3", "10"),
        ("thermocouples", "0", "6"),
    ]
    assert {"#1 TA ↑", "A", say("view.door"), *(gauge.text for gauge in gauges)} <= set(shown)
    assert any(text.endswith(say("view.simulated")) for text in shown)


def test_a_shared_tool_is_drawn_and_counted_once_with_all_its_orders():
    result = planned(*(crew_job(name, 2000, 1000, tools=["T"], parts_per_tool=3, vacuum_ports=2) for name in "ABC"))
    (load,) = result.loads
    chart = load_chart(result, load.name, highlight="B")
    assert [(row["order"], row["outline"]) for row in rows(chart, tool="T")] == [("A, B, C", theme.INK)]
    assert set("ABC") <= set(texts(chart))
    assert [gauge.usage.used for gauge in contents_of(result, load.name).gauges[:2]] == [2_000_000, 2]
    assert rows(autoclave_gantt(result), load=load.name, parts=3, area="25.0%")
    for kind in ("waiting", "cure"):
        assert [row["order"] for row in rows(tool_gantt(result), kind=kind)] == ["A, B, C"]


def test_a_tool_too_small_for_its_name_is_in_the_key():
    result = planned(job("A", 3000, 1900), job("tiny", 100, 100))
    assert any("Ttiny: tiny" in text for text in texts(load_chart(result, result.loads[0].name)))


def test_a_load_that_breaks_rules_is_drawn_with_its_faults_in_red():
    result = planned(*(job(name, vacuum_ports=1) for name in "ABCDE"))
    places = {"A": (1, 0), "B": (1, 500), "C": (1, 3500), "D": (7, 0), "E": (1, 2000)}
    broken = replace(
        result,
        plant=replace(result.plant, autoclaves={"AC": autoclave(vacuum_ports=2)}),
        placements=tuple(
            replace(p, layer=places[p.order][0], x_mm=places[p.order][1], y_mm=0) for p in result.placements
        ),
    )
    chart = load_chart(broken, broken.loads[0].name)
    assert {row["order"] for row in rows(chart, outline=theme.ALERT)} == set("ABCD")
    assert rows(chart, text=say("view.used", name=say("view.limit_vacuum"), used=5, limit=2), colour=theme.ALERT)
    assert say("view.layer_missing", layer=7, autoclave="AC") in texts(chart)


def test_unknown_names_are_input_errors():
    result = planned(job("A"))
    for draw in (load_chart, tool_gantt):
        with pytest.raises(InputError) as refused:
            draw(result, "nope")
        assert refused.value.message.values["name"] == "nope"


@given(st.text(max_size=30), st.integers(1, 12), st.floats(1, 300), st.floats(1, 300), st.booleans())
def test_a_label_never_leaves_its_tool(name, orders, width, height, rotated):
    parts = {f"{name}{number}": "part" for number in range(orders)}
    item = Item(12, Placement("L", name, 20, name, 1, 0, 0, rotated), Tool(name, 1, 1), parts, "P")
    label = label_for(item, width, height)
    along, across = (height, width) if label.upright else (width, height)
    assert all(text_width(line, label.size) <= along for line in label.lines)
    assert len(label.lines) * label.size * LINE_HEIGHT <= across


def test_the_autoclave_gantt_shows_each_changeover_by_its_programs_and_each_load_at_its_length():
    jobs = [job(f"J{n}", program=f"P{n}", hours=(2, 2 + n, 1), release=at(20 * n)) for n in range(3)]
    down = [period("autoclave", "AC", 100, 110)]
    result = planned(*jobs, changeover_h=3, changeovers=[Changeover("P0", "P1", 5)], downtime=down)
    chart = autoclave_gantt(result)

    def bars(**wanted):
        return {(row["from"], row["to"]) for row in rows(chart, **wanted)}

    def hours(*spans):
        return {(clock(at(start)), clock(at(end))) for start, end in spans}

    assert bars(parts=1) == hours((2, 4), (22, 25), (42, 46))
    assert bars(kind="changeover") == hours((17, 22), (25, 28))
    assert bars(kind="closed") == hours((100, 110))


def test_the_crew_chart_follows_demand_and_strength():
    # The one layup needs two of the three people from hour 8 to 10, and its demould from 14 to 15.
    result = planned(crew_job("A", crew="skins", people=2), shifts=crew_shifts("skins", 3, 8, 16))
    chart = crew_chart(result, end=at(24))

    def corners(kind):
        return [((row["from"] - clock(at(0))) / 3_600_000, row["people"]) for row in rows(chart, kind=kind)]

    assert corners("at_work") == [(8, 2), (10, 0), (14, 2), (15, 0)]
    assert corners("on_shift") == [(8, 3), (16, 0)]
    assert say("view.crew_counted", crew="skins", peak=2, mean=6 / 7, strength=3) in texts(chart)
    uncounted = say("view.crew_uncounted", crew=say("view.everyone"), peak=2, mean=6 / 7)
    assert uncounted in texts(crew_chart(planned(job("A"), job("B"))))


def test_a_layup_that_pauses_overnight_shows_as_two_bars():
    result = planned(job("A", hours=(10, 4, 1)), shifts=day_shifts(8, 16))
    chart = tool_gantt(result)
    layups = rows(chart, kind="layup")
    assert len(layups) == 2
    assert sum(row["to"] - row["from"] for row in layups) == 10 * 3_600_000
    assert all(rows(chart, state=say(f"view.state_{kind}")) for kind in ("waiting", "cure", "demould", "no_shift"))


def test_the_history_shows_its_bound():
    result = replace(planned(job("A")), history=(Progress(0.1, 1, 3.0), Progress(0.5, 9, 1.0)), lower_bound=0.75)
    assert say("view.bound", bound="0.75") in texts(history_chart(result))


def test_fourteen_programs_keep_fourteen_colours_in_every_chart():
    result = planned(*(job(f"J{n}", program=f"P{n}") for n in range(14)))
    colours = theme.program_colours(result.plant)
    assert len(set(colours.values())) == 14
    for gantt in (autoclave_gantt(result), tool_gantt(result)):
        cures = [p for p in drawn(gantt).iter(f"{SVG}path") if len(p) and "Program: " in p[0].text]
        assert {re.search(r"Program: (\w+)", p[0].text)[1]: p.get("fill") for p in cures} == colours
    assert rows(load_chart(result, result.loads[5].name), fill=colours[result.loads[5].program])


@pytest.mark.parametrize("name", ["</script><b>", '"&amp;1.23456', "=1+1", "机翼\\n{0}"])
def test_names_stay_text(name):
    result = planned(job(name, 3000, 1900, program=name))
    assert name in texts(load_chart(result, result.loads[0].name))
    assert name in texts(autoclave_gantt(result))
    assert f"T{name}" in texts(tool_gantt(result))


def test_a_control_character_is_drawn_as_its_symbol():
    result = planned(crew_job("A\x1d", 3000, 1900, program="P\x00", crew="C\x1b"))
    assert "A␝" in texts(load_chart(result, result.loads[0].name))
    assert "P␀" in texts(autoclave_gantt(result))
    assert "TA␝" in texts(tool_gantt(result))
    assert any("C␛" in text for text in texts(crew_chart(result)))
    own = alt.Chart(pl.DataFrame({"a\x1d": ["b\x1d"]})).mark_point().encode(x="a\x1d", tooltip=["a\x1d"])
    assert {"a␝", "b␝"} <= set(texts(own))


@pytest.mark.slow
def test_only_offline_charts_changes_altairs_theme():
    program = """
import altair as alt
from autoclave_core.views import charts, theme
assert charts.chart_spec(alt.Chart().mark_point())["config"]["font"] == theme.FONT
assert alt.theme.active == "default"
theme.offline_charts()
assert alt.theme.active == alt.renderers.active == "autoclave"
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_no_chart_has_a_row_limit():
    frame = pl.DataFrame({"x": range(5001)})
    assert "5,001" in texts(alt.Chart(frame).mark_text().encode(text=alt.Text("count():Q", format=",")))


def test_charts_are_valid_vega_lite_and_sit_side_by_side():
    result = planned(job("A"))
    layout = load_chart(result, result.loads[0].name, width=300, highlight="A")
    compact = autoclave_gantt(result, highlight=result.loads[0].name, row_height=28, captions=False)
    for chart in (layout | layout, compact, tool_gantt(result), history_chart(result), crew_chart(result)):
        chart.to_dict(validate=True)
    assert texts(layout | layout).count("A") == 2


@settings(max_examples=8, phases=[Phase.generate])  # drawing is too slow to shrink
@given(plants())
def test_any_plan_can_be_drawn(plant):
    result = plan(plant, "paper")
    assert say("view.autoclave_loads") in texts(autoclave_gantt(result))
    assert say("view.tools") in texts(tool_gantt(result))
    is_anyone_at_work = any(level.demand for level in crew_demand(result))
    assert say("view.crews") in (texts(crew_chart(result)) if is_anyone_at_work else chart_html(crew_chart(result)))
    for load in result.loads[:1]:
        tools = {f"Tool: {p.tool}" for p in result.placements if p.load == load.name}
        assert set(outlines(load_chart(result, load.name))) == tools


def test_a_running_load_is_drawn_with_its_name():
    running = RunningLoad("R7", "AC", "P1", at(-2), at(9))
    shown = texts(autoclave_gantt(planned(job("A"), running_loads=[running])))
    assert {"R7", say("view.state_running")} <= set(shown)
