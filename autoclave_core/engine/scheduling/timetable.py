"""Why a load cannot run when it is wanted: the horizon, downtime, the operators or the load before it."""

from datetime import timedelta

from autoclave_core.engine.model.clock import NEVER, first_overlap, to_minute, to_moment
from autoclave_core.engine.model.plan import Load
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.timing import Slot, Timing
from autoclave_core.messages import Message


def slot_of(load: Load) -> Slot:
    return Slot(to_minute(load.start), to_minute(load.end), load.program)


def slot_obstacle(timing: Timing, before: Load | None, load: Load) -> Obstacle | None:
    """Return what keeps the load from its time, given the plan's load `before` it in that autoclave."""
    slot = slot_of(load)
    autoclave = load.autoclave
    previous = slot_of(before) if before else timing.last_load(autoclave)
    first = timing.start_behind(autoclave, previous, slot)
    if first == slot.start:
        return None
    values = {"load": load.name, "autoclave": autoclave, "start": load.start, "end": load.end}
    if slot.start < timing.start or slot.end > timing.end:
        horizon = {"first": to_moment(timing.start), "last": to_moment(timing.end)}
        return Obstacle("horizon", Message("obstacle.outside_horizon", **horizon, **values))
    if closed := first_overlap(timing.closed("autoclave", autoclave), slot.start, slot.end):
        down = {"first": to_moment(max(closed[0], timing.start)), "last": to_moment(min(closed[1], timing.end))}
        return Obstacle("availability", Message("obstacle.autoclave_down", **down, **values))
    if slot.start < previous.end:
        free = to_moment(previous.end)
        if before:
            return Obstacle("changeover", Message("obstacle.overlap", before=before.name, free=free, **values))
        return Obstacle("changeover", Message("obstacle.still_running", free=free, **values))
    if timing.attended_from(autoclave, slot.start, slot.end - slot.start) != slot.start:
        return Obstacle("attended", Message("obstacle.unattended", **values))
    takes = timedelta(minutes=timing.changeovers.gap(autoclave, previous.program, load.program).minutes)
    code = "obstacle.changeover_until" if first < NEVER else "obstacle.no_changeover"
    return Obstacle("changeover", Message(code, takes=takes, first=to_moment(min(first, timing.end)), **values))
