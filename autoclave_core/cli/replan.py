"""The commands that start from a saved plan: `explain`, `changes` and `roll`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import autoclave_core as core
from autoclave_core.cli import options
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.messages import Message
from autoclave_core.mornings import reconcile
from autoclave_core.reports.relative import absolute_time


def explain(
    source: options.PlantArgument,
    folder: options.PlanArgument,
    order: Annotated[str, Argument(metavar="ORDER", help="cli.help_order")],
    assignments: options.SetOption = None,
) -> None:
    plan = core.read_plan(folder, options.open_plant(source, assignments))
    # An order that came in after the plan was made is a fair thing to ask about.
    if violations := [fault for fault in core.check(plan.plant, plan) if fault.rule != "accounted" or fault.load]:
        raise InvalidPlanError(violations)
    options.show(core.explain(plan, order))


def changes(
    source: options.PlantArgument,
    old: Annotated[Path, Argument(metavar="OLD", help="cli.help_old")],
    new: Annotated[Path, Argument(metavar="NEW", help="cli.help_new")],
    assignments: options.SetOption = None,
) -> None:
    plant = options.open_plant(source, assignments)
    options.show(*core.changes(core.read_plan(old, plant), core.read_plan(new, plant)).lines(most=None))


def roll(
    source: options.PlantArgument,
    folder: options.PlanArgument,
    to: Annotated[str, Option("--to", metavar="TIME", help="cli.help_to")],
    out: options.OutOption,
    horizon_end: Annotated[str | None, Option("--horizon-end", metavar="TIME", help="cli.help_horizon_end")] = None,
    actuals: options.ActualsOption = None,
    assignments: options.SetOption = None,
    force: options.ForceOption = False,
) -> None:
    plant = options.open_plant(source, assignments)
    if out.expanduser().resolve() == source.expanduser().resolve():
        raise InputError(Message("cli.out_is_source", path=str(out)))
    plan = core.read_plan(folder, plant)
    now = datetime.now()
    end = horizon_end and str(absolute_time(horizon_end, now))
    rolled = reconcile(plan, now=str(absolute_time(to, now)), horizon_end=end or None, actuals=actuals).plant
    for finding in rolled.findings:
        if finding.is_warning:
            options.warn(finding.detail)
    if violations := core.check(plant, plan):
        options.warn(Message("cli.rolled_invalid", count=len(violations), first=violations[0]))
    core.write_plant(rolled, out, force=force)
    options.show(
        Message(
            "cli.rolled",
            plant=plant.label,
            start=rolled.settings.horizon_start,
            end=rolled.settings.horizon_end,
            finished=len(plant.orders.keys() - rolled.orders.keys()),
            left=len(rolled.orders),
            on_tools=sum(bool(order.tool) for order in rolled.orders.values()),
            path=str(out),
        )
    )
