"""Every import path that the first release's notebooks and manual use. Users keep their copies for good."""

from importlib import import_module

import pytest

RELEASED = {
    "": "InputError InvalidPlanError Plan Plant Violation changes check compare explain explore move_order plan "
    "read_plan read_plant replan roll_forward take_out with_settings write_plant write_report",
    ".__main__": "main",
    ".cli": "main",
    ".reports": "open_plant obtain_plan attach write_report",
    ".reports.sections": "headline needs_attention changes_since autoclave_weeks busiest_tools basis loads",
    ".resources": "EXAMPLES",
    ".panel": "PlanningPanel",
    ".simulate": "simulate_plant",
    ".scenarios": "Change change_settings autoclave_down add_autoclave more_ports more_thermocouples more_weight "
    "copy_tool extra_shift run_scenarios lateness_prices load_limits candidate_changes",
    ".study.comparison": "run_study",
    ".study.explore": "explore",
    ".study.labels": "label",
    ".study.stress": "stress_test transfer_trials",
    ".study.manual": "complete_manual_plan",
    ".views.charts": "show load_chart autoclave_gantt tool_gantt history_chart",
    ".views.summaries": "table_html",
    ".views.explore_charts": "demand_chart capacity_chart limit_share_chart tool_size_chart scarce_tools_chart",
    ".views.scenario_charts": "scenario_chart trade_off_chart closing_chart saving_chart",
    ".views.paper_steps": "packages_chart queue_chart proposal_chart first_load log_table as_booked tools_tried",
    ".views.study": "show_claims show_layouts show_like_for_like show_manual_plan "
    "show_periods show_progress show_raised_limits show_totals",
}


@pytest.mark.parametrize("path", RELEASED)
def test_released_names_are_where_they_were(path):
    module = import_module(f"autoclave_core{path}")
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []
