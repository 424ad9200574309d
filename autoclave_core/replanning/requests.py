"""A request for a plan, as commands and reports get it."""

from collections.abc import Iterable
from datetime import datetime
from os import PathLike
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.messages import Message
from autoclave_core.planning import plan
from autoclave_core.replanning import replan


def pin_names(pin: Iterable[str] | str | int | None) -> list[str]:
    """Return the pins as a list. A notebook's parameter may hold a single name, or a number."""
    if isinstance(pin, str | int):
        return [str(pin)] if pin else []
    return [str(load) for load in pin or ()]


def plan_or_replan(
    plant: Plant,
    *,
    from_plan: str | PathLike[str] | None = None,
    freeze_until: datetime | str | None = None,
    pin: Iterable[str] | str | int | None = None,
    **search: Any,
) -> tuple[Plan, Plan | None]:
    """Return the new plan, and the one in the folder `from_plan` that it came from. `search` is as for `plan`."""
    pins = pin_names(pin)
    if not from_plan:
        if freeze_until or pins:
            raise InputError(Message("cli.needs_earlier_plan"))
        return plan(plant, **search), None
    old = read_plan(from_plan, plant)
    return replan(plant, old, freeze_until=freeze_until or None, pin=pins, **search), old
