"""What if: change a plant, plan each version with several seeds, and measure what each change saves."""

from autoclave_core.explaining.bottlenecks import load_limits
from autoclave_core.scenarios.candidates import candidate_changes, lateness_prices
from autoclave_core.scenarios.changes import Change, change_settings
from autoclave_core.scenarios.demand import more_orders
from autoclave_core.scenarios.equipment import add_autoclave, copy_tool, more_ports, more_thermocouples, more_weight
from autoclave_core.scenarios.own_rules import lift_rule
from autoclave_core.scenarios.results import ScenarioResults
from autoclave_core.scenarios.runner import run_scenarios
from autoclave_core.scenarios.timetable import autoclave_down, extra_shift, more_people

__all__ = [
    "Change",
    "ScenarioResults",
    "add_autoclave",
    "autoclave_down",
    "candidate_changes",
    "change_settings",
    "copy_tool",
    "extra_shift",
    "lateness_prices",
    "lift_rule",
    "load_limits",
    "more_orders",
    "more_people",
    "more_ports",
    "more_thermocouples",
    "more_weight",
    "run_scenarios",
]
