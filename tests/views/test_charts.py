import re
from dataclasses import replace
from xml.etree import ElementTree

import altair as alt
import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from autoclave_core.engine.model.plan import Placement, Progress
from autoclave_core.engine.model.plant import Tool
from autoclave_core.errors import InputError
from autoclave_core.planning import plan
from autoclave_core.views import theme
from autoclave_core.views.charts import autoclave_gantt, chart_html, chart_spec, history_chart, load_chart, tool_gantt
from autoclave_core.views.charts.labels import LINE_HEIGHT, label_for
from autoclave_core.views.charts.parts import clock, text_width
from autoclave_core.views.contents import Item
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
    assert {"#1 TA ↑", "A", "Area: 33.8% of 100%", "Vacuum ports: 3 of 10", "Thermocouples: 0 of 6"} <= set(shown)
    assert any(text.endswith("simulated data") for text in shown)


def test_a_tool_too_small_for_its_name_is_in_the_key():
    result = planned(job("A", 3000, 1900), job("tiny", 100, 100))
    assert any("Ttiny (tiny)" in text for text in texts(load_chart(result, result.loads[0].name)))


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
    assert rows(chart, text="Vacuum ports: 5 of 2", colour=theme.ALERT)
    assert "Layer 7, which autoclave AC does not have" in texts(chart)


def test_unknown_names_are_input_errors():
    result = planned(job("A"))
    with pytest.raises(InputError, match="no load 'nope'"):
        load_chart(result, "nope")
    with pytest.raises(InputError, match="no tool 'nope'"):
        tool_gantt(result, ["nope"])


@given(st.text(max_size=30), st.floats(1, 300), st.floats(1, 300), st.booleans())
def test_a_label_never_leaves_its_tool(name, width, height, rotated):
    item = Item(12, Placement("L", name, 20, name, 1, 0, 0, rotated), Tool(name, 1, 1), "part", "P")
    label = label_for(item, width, height)
    along, across = (height, width) if label.upright else (width, height)
    assert all(text_width(line, label.size) <= along for line in label.lines)
    assert len(label.lines) * label.size * LINE_HEIGHT <= across


def test_the_autoclave_gantt_shows_loads_changeovers_and_downtime():
    result = planned(job("A"), changeover_h=3, downtime=[period("autoclave", "AC", 20, 30)])
    (load,) = result.loads
    chart = autoclave_gantt(result)
    assert rows(chart, load=load.name, to=clock(load.end))
    assert [row["to"] - clock(load.end) for row in rows(chart, state="Changeover")] == [3 * 3_600_000]
    assert [(r["from"], r["to"]) for r in rows(chart, state="Down or unavailable")] == [(clock(at(20)), clock(at(30)))]


def test_a_layup_that_pauses_overnight_shows_as_two_bars():
    result = planned(job("A", hours=(10, 4, 1)), shifts=day_shifts(8, 16))
    chart = tool_gantt(result)
    layups = rows(chart, state="Layup")
    assert len(layups) == 2
    assert sum(row["to"] - row["from"] for row in layups) == 10 * 3_600_000
    assert all(rows(chart, state=state) for state in ("Waiting", "Cure", "Demould", "No shift"))


def test_the_history_shows_its_bound():
    result = replace(planned(job("A")), history=(Progress(0.1, 1, 3.0), Progress(0.5, 9, 1.0)), lower_bound=0.75)
    assert {"No plan can cost less than 0.75", "Planning time (s)"} <= set(texts(history_chart(result)))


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


def test_no_chart_has_a_row_limit():
    frame = pl.DataFrame({"x": range(5001)})
    assert "5,001" in texts(alt.Chart(frame).mark_text().encode(text=alt.Text("count():Q", format=",")))


def test_charts_are_valid_vega_lite_and_sit_side_by_side():
    result = planned(job("A"))
    layout = load_chart(result, result.loads[0].name, width=300, highlight="A")
    compact = autoclave_gantt(result, highlight=result.loads[0].name, row_height=28, captions=False)
    for chart in (layout | layout, compact, tool_gantt(result), history_chart(result)):
        chart.to_dict(validate=True)
    assert texts(layout | layout).count("A") == 2


@settings(max_examples=8, phases=[Phase.generate])  # drawing is too slow to shrink
@given(plants())
def test_any_plan_can_be_drawn(plant):
    result = plan(plant, "paper")
    assert "Autoclave loads" in texts(autoclave_gantt(result))
    assert "Tool" in texts(tool_gantt(result))
    for load in result.loads[:1]:
        tools = {f"Tool: {p.tool}" for p in result.placements if p.load == load.name}
        assert set(outlines(load_chart(result, load.name))) == tools
