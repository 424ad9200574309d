"""Why a cure that could have been planned was not, once all else is booked."""

from autoclave_core.engine.model.clock import NEVER, Span, stamp
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.scheduling.booking import Reason
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar


def why_no_start(calendar: ResourceCalendar, job: Job) -> Reason:
    timing, cure = calendar.timing, job.cure
    if not job.tools:
        return "no_tool", f"It stays on its last cure's tool, which step {cure.step.number} cannot use."
    soonest = timing.start_after(cure.before, job.ready)
    if soonest + cure.minutes > timing.end or timing.around(cure, soonest).finishes >= NEVER:
        return "earlier_cure_late", (
            f"The steps of its earlier cure end at {stamp(job.ready - timing.transfer)}, too late for the work of this "
            f"one to fit the shifts and a horizon that ends at {stamp(timing.end)}."
        )
    names = " or ".join(job.tools)
    free = min(calendar.autoclave_free_from(autoclave, soonest, cure.minutes) for autoclave in job.tools)
    if free >= NEVER:
        return "autoclave_busy", (
            f"It is ready at {stamp(soonest)}, but from then on the loads booked ahead of it leave {names} no gap for "
            f"the {cure.minutes / 60:.3g} h of program {cure.program}."
        )
    fresh, autoclave = min((calendar.first_start(cure, None, name, job.ready), name) for name in job.tools)
    if fresh >= NEVER:
        times = timing.around(cure, free)
        if times.laid_up is None or times.finishes >= NEVER:
            return "no_shifts", f"The first gap in {names} is at {stamp(free)}, and too few shifts follow it."
        hours_out = (free - times.laid_up) / 60
        return "out_time", (
            f"The first gap in {names} is at {stamp(free)}, when it has been out for {hours_out:.1f} h "
            f"against a limit of {cure.step.max_out_time_h:g} h, and no later gap keeps the limit."
        )
    obstacles = "; ".join(
        tool_trouble(calendar, tool.name, span)
        for tool in job.tools[autoclave]
        if (span := calendar.tool_obstacle(cure, tool.name, fresh))
    )
    wanted = "a tool free" if cure.closes or not cure.opens else "a tool free that it can stay on for its next cure"
    return "tool_busy", f"{autoclave} is free at {stamp(fresh)}, but {obstacles}. No later gap finds {wanted}."


def tool_trouble(calendar: ResourceCalendar, tool: str, obstacle: Span) -> str:
    start, end = obstacle
    if obstacle in calendar.timing.closed("tool", tool):
        since = f"from {stamp(max(start, calendar.timing.start))}"
        return f"tool {tool} is out of use {since} {'on' if end >= NEVER else f'to {stamp(end)}'}"
    until = "on, for a cure that has no load" if end >= NEVER else f"to {stamp(end)}"
    return f"tool {tool} is held by order {calendar.holders[tool, start]} from {stamp(start)} {until}"
