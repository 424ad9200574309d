"""What a few lines of plain altair, or a plain table, look like in a notebook."""

from datetime import date, datetime
from xml.etree import ElementTree

import altair as alt
import polars as pl
import pytest

from autoclave_core.messages import default_language, say
from autoclave_core.views import notebook_tables, summaries, theme
from autoclave_core.views.charts import chart_html, render
from autoclave_core.views.text import column_label
from tests.support.builders import job, plant_of
from tests.support.pages import visible

SVG = "{http://www.w3.org/2000/svg}"


def bars(**columns):
    return alt.Chart(pl.DataFrame(columns)).mark_bar()


def texts(chart):
    elements = ElementTree.fromstring(chart_html(chart)).iter(f"{SVG}text")
    return [element.text for element in elements if element.text and element.get("opacity") != "0"]


def hovered(chart):
    """Each mark that has a tooltip, by that tooltip's lines."""
    paths = ElementTree.fromstring(chart_html(chart)).iter(f"{SVG}path")
    return {tuple(path[0].text.splitlines()): path for path in paths if len(path)}


@pytest.mark.parametrize("language", ["en", "zh"])
def test_axes_have_words_and_bars_have_figures_in_the_order_asked(language):
    chart = bars(program=["A", "B", "C"], area_m2=[21.26, 73.04, 44.0]).encode(
        x="area_m2", y=alt.Y("program", sort="-x")
    )
    with default_language(language):
        shown = texts(chart)
        assert {column_label("area_m2"), "21.3", "73.0", "44.0"} <= set(shown)
    assert [text for text in shown if text in "ABC"] == ["B", "C", "A"]


def test_stacked_bars_get_no_figures_and_the_authors_title_stays():
    chart = bars(tool=["T", "T"], cures=[13, 17], program=["A", "B"])
    shown = texts(chart.encode(x=alt.X("cures", title="Mine"), y="tool", color="program"))
    assert "Mine" in shown
    assert not {"13", "17", column_label("cures")} & set(shown)


@pytest.mark.parametrize("axis", [{}, {"format": "d"}, {"tickMinStep": 1}])
def test_a_count_has_each_whole_number_once(axis):
    chart = alt.Chart(pl.DataFrame({"loads": [1, 2]})).mark_point().encode(x=alt.X("loads", axis=alt.Axis(**axis)))
    assert texts(chart) == ["0", "1", "2", column_label("loads")]


def test_one_days_bar_stands_over_its_date_and_no_date_repeats():
    chart = bars(day=[date(2027, 3, 4)], cures=[2.5]).encode(
        x=alt.X("yearmonthdate(day)").axis(format="%m-%d"), y="cures"
    )
    dates = [text for text in texts(chart.properties(width=700)) if text.startswith("03-")]
    assert dates == [f"03-0{day}" for day in range(1, 8)]


def test_a_time_axis_within_one_day_has_labels():
    frame = pl.DataFrame({"start": [datetime(2027, 3, 1, 9), datetime(2027, 3, 1, 15)]})
    chart = alt.Chart(frame).mark_point().encode(x=alt.X("start").axis(format="%m-%d", tickCount="day"))
    assert texts(chart)[:2] == ["03-01", "03-02"]


def test_a_tooltip_has_dates_rounded_figures_and_whole_names():
    chart = bars(day=[date(2027, 3, 1)], utilisation=[0.22666667], order=["Smith & Sons; Ltd"], hours=[1 / 3]).encode(
        x=alt.X("utilisation").axis(format="%"),
        y="yearmonthdate(day):O",
        tooltip=["yearmonthdate(day):N", "utilisation", "order", "hours"],
    )
    (lines,) = hovered(chart)
    assert [line.partition(": ")[2] for line in lines] == ["2027-03-01", "22.7%", "Smith & Sons; Ltd", "0.33"]


def test_a_program_keeps_its_colour_in_a_chart_that_lacks_the_others(monkeypatch):
    monkeypatch.setattr(render, "_program_colours", {})
    plant = plant_of(*(job(program, program=program) for program in "ABC"))
    render.colour_programs_of(plant)
    (mark,) = hovered(bars(program=["C"], cures=[1]).encode(x="cures", color="program")).values()
    assert mark.get("fill") == theme.program_colours(plant)["C"]


@pytest.mark.parametrize("days", [[], [None]])
def test_a_chart_with_nothing_to_draw_is_a_sentence(days):
    chart = bars(days_late=pl.Series(days, dtype=pl.Float64)).encode(x="days_late").properties(title="<b>")
    assert visible(chart_html(chart)) == ["<b>", say("view.nothing_for", measure=column_label("days_late"))]


@pytest.mark.parametrize(("rows", "notes"), [(15, 0), (16, 1)])
def test_the_largest_rows_say_when_there_are_more(rows, notes, monkeypatch):
    shown = []
    monkeypatch.setattr(notebook_tables, "display", shown.append)
    assert notebook_tables.largest(pl.DataFrame({"n": range(rows)}), "n")["n"].to_list() == list(range(rows))[::-1][:15]
    assert [str(rows) in visible(note.data)[0] for note in shown] == [True] * notes


def test_a_long_table_is_folded_on_screen_and_whole_on_paper(chromium):
    page = chromium.new_page()
    page.set_content(summaries.block(summaries.folded_table(pl.DataFrame({"order": range(23)}))))
    rows = page.locator("tbody tr:visible")
    assert rows.count() == 8
    page.emulate_media(media="print")
    assert rows.count() == 23
    page.emulate_media(media="screen")
    page.click("summary")
    assert rows.count() == 23


def test_a_single_bar_does_not_fill_a_wide_chart():
    chart = bars(week=["W9"], loads=[3], autoclave=["AC"]).encode(x="week", xOffset="autoclave", y="loads")
    (bar,) = hovered(chart.properties(width=860)).values()
    assert bar.get("d").startswith("M390,0h80v")
