"""`autoclave plan`: a plant in, a checked plan out."""

from collections import Counter
from typing import Annotated

from typer import Option

from autoclave_core.cli import options
from autoclave_core.day_by_day import replay
from autoclave_core.errors import InputError
from autoclave_core.io.plan.folder import check_plan_destination
from autoclave_core.messages import Message
from autoclave_core.replanning import changes
from autoclave_core.replanning.requests import plan_or_replan


def plan(
    source: options.PlantArgument,
    out: options.OutOption,
    method: options.MethodOption = "optimise",
    seconds: options.SecondsOption = None,
    iterations: options.IterationsOption = None,
    seed: options.SeedOption = 0,
    workers: options.WorkersOption = None,
    assignments: options.SetOption = None,
    from_plan: options.FromPlanOption = None,
    freeze_until: options.FreezeUntilOption = None,
    pin: options.PinOption = None,
    notice_days: Annotated[float | None, Option("--replay", metavar="DAYS", help="history.help_replay")] = None,
    force: options.ForceOption = False,
) -> None:
    plant = options.open_plant(source, assignments)
    check_plan_destination(out, force)
    if notice_days is None:
        new, old = plan_or_replan(
            plant,
            from_plan=from_plan,
            freeze_until=freeze_until,
            pin=pin,
            method=method,
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            workers=workers,
        )
    elif from_plan or freeze_until or pin:
        raise InputError(Message("history.replay_with_plan"))
    else:
        old = None
        new = replay(
            plant,
            notice_days,
            method or "optimise",
            seconds=seconds,
            iterations=iterations,
            seed=seed or 0,
            workers=workers,
        ).plan
    new.write(out, force)
    options.show(*options.summary_lines(new))
    if reasons := Counter(cure.reason for cure in new.unplanned).most_common():
        options.show(Message("cli.unplanned", reasons=[f"{code} {count}" for code, count in reasons]))
    options.show(*new.notes, *(changes(old, new).lines() if old else ()))
    options.show(Message("cli.planned", method=new.method, seconds=new.seconds, folder=str(out)))
