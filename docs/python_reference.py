"""Write docs/python.md from the list of public names below and their docstrings.

python docs/python_reference.py
"""

import inspect
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("python.md")
# The public names by task, each as its path below autoclave_core. A name becomes public only by being added here.
# After a colon come the public members of a class, or of what a function returns. A record's arguments are its fields.
PUBLIC = {
    "Read a plant": [
        "read_plant",
        "write_plant",
        "with_settings",
        "Plant: warnings table",
        "explore: table",
        "simulate.simulate_plant",
        "simulate.simulate_records",
        "resources.EXAMPLES",
        "InputError",
    ],
    "Plan and check": [
        "plan",
        "check",
        "read_plan",
        "Plan: notes measures cost gap table write",
        "Load",
        "Placement",
        "TimedStep",
        "Unplanned",
        "Violation",
        "InvalidPlanError",
    ],
    "Plan again the next day": [
        "replan",
        "plan_morning",
        "mornings.reconcile",
        "roll_forward",
        "Actual",
        "replanning.carry_over",
        "changes: lines table",
    ],
    "Edit a plan": [
        "move_order",
        "take_out",
        "replanning.move_to_new_load",
        "replanning.swap_orders",
        "replanning.move_load",
        "replanning.move_tool",
        "replanning.loads_that_take",
    ],
    "Ask about a plan": [
        "explain: cause remedies summary table",
        "promise_date: earliest reliable summary table plan",
        "scenarios.load_limits: table",
        "stress.stress_test: summary table",
        "stress.transfer_trials",
        "manual_plans.complete_manual_plan: plan violations doubts ok",
        "compare: findings table",
        "history.read_history: plant findings table write",
        "day_by_day.replay: plan lost",
        "comparison.replay_study",
        "comparison.run_study: totals like_for_like plan",
    ],
    "Ask what if": [
        "scenarios.run_scenarios: table plan",
        "scenarios.candidate_changes",
        "scenarios.change_settings",
        "scenarios.add_autoclave",
        "scenarios.autoclave_down",
        "scenarios.copy_tool",
        "scenarios.extra_shift",
        "scenarios.lift_rule",
        "scenarios.more_orders",
        "scenarios.more_people",
        "scenarios.more_ports",
        "scenarios.more_thermocouples",
        "scenarios.more_weight",
        "scenarios.lateness_prices",
        "scenarios.Change: costing",
    ],
    "Display a plan": [
        "panel.PlanningPanel: plant plan",
        "views.charts.show",
        "views.charts.autoclave_gantt",
        "views.charts.tool_gantt",
        "views.charts.crew_chart",
        "views.charts.load_chart",
        "messages.choose_language",
    ],
    "Make a report": [
        "write_report",
        "reports.print_period",
        "reports.open_plant",
        "reports.obtain_plan",
        "reports.attach",
    ],
    "Build a plant in Python": [
        "Settings",
        "Autoclave",
        "Layer",
        "Tool",
        "Step",
        "Order",
        "Shift",
        "Absence",
        "Period",
        "Changeover",
        "LoadRule",
        "Package",
        "PackagePlace",
        "ManualEntry",
    ],
}
INTRODUCTION = """# Python reference

Import a name from `autoclave_core`, or from the module that stands before it: for `stress.stress_test`, write
`from autoclave_core.stress import stress_test`. `autoclave_core.__version__` is the workbench's version.

The names on this page keep working in later versions, and so do your copies of the notebooks. Other names may change.
To see them in use, start with `your_own_questions.ipynb`.

Every `.table()` gives a polars frame; add `.to_pandas()` for pandas. Records such as `Order` cannot be changed;
`dataclasses.replace(order, priority=1)` gives a changed copy. A record's arguments are also its fields, and the
[input tables](input.md) say what they mean. Arguments after `*` must be given by name.

<!-- Made by `make reference`, from the docstrings and the list in python_reference.py. -->"""


def reference() -> str:
    parts = [INTRODUCTION]
    for task, lines in PUBLIC.items():
        parts.append(f"## {task}")
        parts.append("\n".join(entry(line) for line in lines))
    return "\n\n".join(parts) + "\n"


def entry(line: str) -> str:
    """Return one item of the page's lists, with its members below it."""
    path, _, members = line.partition(": ")
    module, _, name = f"autoclave_core.{path}".rpartition(".")
    thing = getattr(import_module(module), name)
    if not callable(thing):
        return f"- **`{path}`** {note_on(name, import_module(module))}"
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    call = "" if is_error else f"`{arguments(thing)}`"
    lines = [f"- **`{path}`**{call} {description(thing)}"]
    if members:
        lines += member_entries(members.split(), thing if inspect.isclass(thing) else result_of(thing))
    return "\n".join(lines)


def member_entries(names: list[str], owner: type) -> list[str]:
    """Return a line for the members that need no words, then one for each of the others."""
    plain = []
    described = []
    for name in names:
        member = getattr(owner, name, None)
        call = arguments(member) if inspect.isfunction(member) else ""
        words = note_on(name, owner) if name in inspect.get_annotations(owner) else description(member)
        if words:
            described.append(f"`.{name}{call}` {words}")
        else:
            plain.append(f"`.{name}{call}`")
    return [f"  - {line}" for line in (", ".join(plain), *described) if line]


def result_of(function: Any) -> type:
    result = function.__annotations__["return"]
    return getattr(sys.modules[function.__module__], result) if isinstance(result, str) else result


def description(thing: Any) -> str:
    return " ".join((thing.__doc__ or "").split())


def note_on(name: str, owner: Any) -> str:
    """Return the comment beside a field or a constant."""
    found = re.search(rf"(?m)^ *{name}\b[: ].*  # (.*)", inspect.getsource(owner))
    return found[1] if found else ""


def arguments(thing: Any) -> str:
    """Return the arguments in brackets, without their types, which would bury their names."""
    parameters = inspect.signature(thing).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return re.sub(r"<function .*? at 0x\w+>|<factory>", "...", str(inspect.Signature(bare)))


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
