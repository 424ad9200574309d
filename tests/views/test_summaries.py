from dataclasses import replace
from datetime import datetime

import polars as pl

from autoclave_core.engine.model.plausibility import doubts
from autoclave_core.messages import say
from autoclave_core.planning import plan
from autoclave_core.views.summaries import escape, plan_html, plant_html, table_html, warnings_of
from tests.support.builders import job, plant_of


def test_summaries_say_simulated_only_where_it_is():
    for simulated in (True, False):
        plant = plant_of(job("A"), simulated=simulated)
        assert (say("view.simulated") in plant_html(plant)) == simulated
        assert (say("view.simulated") in plan_html(plan(plant, "paper"))) == simulated


def test_names_warnings_and_notes_are_escaped():
    plant = replace(plant_of(job("A")), name="<i>", warnings=("<u>",))
    html = plant_html(plant) + plan_html(replace(plan(plant, "paper"), notes=("<s>",)))
    html += table_html(pl.DataFrame({"<q>": ["<em>"]}))
    for tag in ("i", "u", "s", "q", "em"):
        assert f"<{tag}>" not in html
        assert f"&lt;{tag}&gt;" in html


def test_a_plant_built_in_code_shows_each_doubt_once():
    plant = plant_of(job("A", hours=(2, 360, 1)))
    (doubt,) = doubts(plant)
    assert warnings_of(plant) == warnings_of(replace(plant, warnings=(doubt,))) == [doubt]
    assert escape(doubt) in plant_html(plant)


def test_a_table_formats_its_cells_and_counts_what_it_leaves_out():
    frame = pl.DataFrame({"when": [datetime(2027, 3, 1, 8), None, None], "hours": [1.5, 1200.0, None]})
    html = table_html(frame, max_rows=2)
    assert all(text in html for text in (">2027-03-01 08:00<", ">1.5<", ">1,200.0<", say("view.more_rows", count=1)))
    assert say("view.no_rows") in table_html(frame.clear())


def test_a_plan_of_a_plant_built_in_code_shows_the_doubts_about_it():
    plant = plant_of(job("A", hours=(2, 90, 1)))
    (doubt,) = doubts(plant)
    assert escape(doubt) in plan(plant, "paper")._repr_html_()
