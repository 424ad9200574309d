"""Plan autoclave loads for a composites plant."""

from autoclave_core import study as study
from autoclave_core.comparison import compare
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.model.plant import (
    Absence,
    Actual,
    Autoclave,
    Changeover,
    Layer,
    LoadRule,
    ManualEntry,
    Order,
    Package,
    PackagePlace,
    Period,
    Plant,
    Settings,
    Shift,
    Step,
    Tool,
)
from autoclave_core.errors import InputError, InvalidPlanError, Violation
from autoclave_core.explaining.explain import explain
from autoclave_core.exploring import explore
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant, with_settings
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.mornings import plan_morning
from autoclave_core.planning import plan
from autoclave_core.replanning import changes, move_order, replan, roll_forward, take_out
from autoclave_core.reports import write_report
from autoclave_core.stress.promise import promise_date
from autoclave_core.version import __version__ as __version__

__all__ = [
    "Absence",
    "Actual",
    "Autoclave",
    "Changeover",
    "InputError",
    "InvalidPlanError",
    "Layer",
    "Load",
    "LoadRule",
    "ManualEntry",
    "Order",
    "Package",
    "PackagePlace",
    "Period",
    "Placement",
    "Plan",
    "Plant",
    "Settings",
    "Shift",
    "Step",
    "TimedStep",
    "Tool",
    "Unplanned",
    "Violation",
    "changes",
    "check",
    "compare",
    "explain",
    "explore",
    "move_order",
    "plan",
    "plan_morning",
    "promise_date",
    "read_plan",
    "read_plant",
    "replan",
    "roll_forward",
    "take_out",
    "with_settings",
    "write_plant",
    "write_report",
]
