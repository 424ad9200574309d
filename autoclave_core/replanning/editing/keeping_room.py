"""Edits in a plant with the setting `overrun`: each keeps the plan's room for delay, or says that it is gone."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Concatenate, ParamSpec

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.room_for_delay import loads_without_room
from autoclave_core.engine.scheduling.overrun import as_plan_of, with_room
from autoclave_core.errors import InvalidPlanError
from autoclave_core.messages import Message

Arguments = ParamSpec("Arguments")


def keeping_room(edit: Callable[Concatenate[Plan, Arguments], Plan]) -> Callable[Concatenate[Plan, Arguments], Plan]:
    """Return the edit, tried first in the stricter plant. Room is no rule, so its lack never refuses an edit."""

    @wraps(edit)
    def with_room_if_it_can(plan: Plan, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Plan:
        plant = plan.plant
        if not plant.settings.overrun:
            return edit(plan, *args, **kwargs)
        validate(plant)
        with suppress(InvalidPlanError):
            roomy = as_plan_of(plant, edit(as_plan_of(with_room(plant), plan), *args, **kwargs))
            if not check(plant, roomy):
                return roomy
        tight = edit(plan, *args, **kwargs)
        had_none = set(loads_without_room(plan))
        lost = [load for load in loads_without_room(tight) if load not in had_none]
        if not lost:
            return tight
        *earlier, what_was_done = tight.notes
        note = Message("replan.note_room_gone", edit=what_was_done, loads=lost, overrun=plant.settings.overrun)
        return replace(tight, notes=(*earlier, note))

    return with_room_if_it_can
