"""The one cause that makes a cure late or leaves it out, and the changes to the plant that may help against it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal, NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Order, Plant, crew_name
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.no_start import crew_shortage, tool_trouble
from autoclave_core.engine.scheduling.sets import set_reason
from autoclave_core.messages import Message
from autoclave_core.replanning.editing.cure_move import CureMove
from autoclave_core.replanning.notes import shortened

LONGER_HORIZON = timedelta(weeks=1)


class Remedy(NamedTuple):
    """`apply()` gives a checked plan that helps for an `edit`, and for `plant` a plant that is worth a replan."""

    label: Message
    kind: Literal["edit", "plant"]
    apply: Callable[[], Plan | Plant]


class Cause(NamedTuple):
    """`besides` is a second cause, which makes the order later still."""

    message: str
    remedies: Sequence[Remedy] = ()
    besides: str | None = None


def scarcest(move: CureMove, with_room: Sequence[Load]) -> tuple[int, Callable[[], Cause]]:
    """Return which of out-time, tools, crews, autoclaves and its set keeps the cure waiting longest, and until when.

    All other work stays as it is planned. `with_room` are the loads that have room for the cure.
    """
    calendar = move.editor.calendar
    lifted = move.lifted
    cure = replace(move.lifted.cure, closes=True, cure_by=NEVER)
    staffed = calendar.without_head_counts()
    soonest = move.lifted.soonest
    fresh = staffed.cure_free_from(cure, None, soonest)
    if fresh >= NEVER:
        return NEVER, lambda: _stale(move, soonest, NEVER)
    tools = min((staffed.cure_free_from(cure, tool, fresh) for tool in move.lifted.tools), default=NEVER)
    crews = calendar.cure_free_from(cure, None, max(fresh, calendar.crews.start_after(cure.before, lifted.ready)))
    starts = [start for load in with_room if (start := to_minute(load.start)) >= fresh]
    autoclaves = min([NEVER, *starts, *(calendar.autoclave_free_from(name, fresh, cure) for name in cure.autoclaves)])
    waits: list[tuple[int, Callable[[], Cause]]] = [
        (fresh, lambda: _stale(move, soonest, fresh)),
        (tools, lambda: _tools(move, fresh, tools)),
        (crews, lambda: _crews(move, fresh, crews)),
        (autoclaves, lambda: _autoclaves(move, fresh, autoclaves)),
    ]
    if (mate := move.last_of_set) and mate.soonest < NEVER:
        not_ready = Message("explain.set_mate_late", order=mate.cure.order.name, soonest=to_moment(mate.soonest))
        waits.append((mate.soonest, lambda: Cause(set_reason(move.cure, move.cures, not_ready).detail)))
    until, cause = max(waits, key=lambda wait: wait[0])
    if move.cure.cure_by < until < NEVER:
        return NEVER, lambda: _past_cure_by(move, cause() if until > soonest else None)
    return until, cause


def _past_cure_by(move: CureMove, wait: Cause | None) -> Cause:
    """Return the cause of a wait that outlasts the cure's `cure_by`."""
    cure_by = to_moment(move.cure.cure_by)
    if wait is None:
        return Cause(Message("plan.past_cure_by", cure_by=cure_by, start=to_moment(move.lifted.soonest)))
    return Cause(Message("explain.past_cure_by", cure_by=cure_by, wait=wait.message), wait.remedies)


def crew_after(move: CureMove, load: Load) -> Cause | None:
    """The crew for which the steps after the cure wait."""
    cure = replace(move.lifted.cure, before=(), off_tool_before=0)
    cure = cure.lasting(to_minute(load.end) - to_minute(load.start))
    editor = move.editor
    shortage = crew_shortage(editor.timing, editor.calendar.crews, cure, to_minute(load.start))
    if shortage is None:
        return None
    return Cause(Message("explain.crew_after", trouble=shortage.detail), _more_people(editor.plant, shortage.crew))


def its_set(move: CureMove) -> Cause | None:
    """Return the cure's set as the cause, if it has one."""
    mates = move.editor.index.set_mates(move.cure)
    if not mates:
        return None
    why = Message("explain.set_waits", load=move.load.name) if move.load else Message("plan.set_not_placed")
    reason = set_reason(move.cure, [move.cure, *mates], why)
    return Cause(reason.detail, more_urgent(move.plan.plant, move.cure.order))


def never(plant: Plant, order: Order, reason: Reason) -> Cause:
    """For a cure that could not be planned even with no other orders."""
    remedies = []
    if reason.code == "out_time" and order.laid_up:
        again = with_order(plant, order, next_step=None, tool=None, laid_up=None, cure_by=None)
        remedies.append(Remedy(Message("explain.make_again"), "plant", again))
    elif reason.code in ("horizon", "autoclave_unavailable", "tool_unavailable"):
        remedies.append(_longer_horizon(plant))
    return Cause(reason.detail, remedies)


def with_order(plant: Plant, order: Order, **fields: Any) -> Callable[[], Plant]:
    return lambda: replace(plant, orders={**plant.orders, order.name: replace(order, **fields)})


def more_urgent(plant: Plant, order: Order) -> list[Remedy]:
    """Priority sets an order's weight only where none is given."""
    urgent = Remedy(Message("explain.more_urgent"), "plant", with_order(plant, order, priority=1))
    return [urgent] if order.priority > 1 and order.weight is None else []


def _stale(move: CureMove, soonest: int, until: int) -> Cause:
    plant = move.plan.plant
    cure = move.lifted.cure
    if soonest + cure.minutes > move.editor.timing.end or cure.step.max_out_time_h is None:
        return Cause(Message("explain.no_time_left", end=plant.settings.horizon_end), [_longer_horizon(plant)])
    limit = cure.step.max_out_time_h
    if until >= NEVER:
        return never(plant, cure.order, Reason("out_time", Message("explain.never_fresh", limit=limit)))
    return Cause(Message("explain.out_time", soonest=to_moment(soonest), until=to_moment(until), limit=limit))


def _tools(move: CureMove, soonest: int, until: int) -> Cause:
    """Each tool's obstacle is the last that keeps the cure waiting."""
    plant = move.plan.plant
    calendar = move.editor.calendar
    cure = replace(move.lifted.cure, closes=True)
    tried = [calendar.timing.around(cure, start) for start in (until - 1, soonest) if start < NEVER - 1]
    obstacles = {
        tool: span
        for tool in move.lifted.tools
        for times in reversed(tried)
        if (span := calendar.tool_obstacle(cure, tool, times))
    }
    troubles = shortened([tool_trouble(calendar, tool, span) for tool, span in obstacles.items()], 4)
    values = {"count": len(move.lifted.tools), "troubles": troubles, "soonest": to_moment(soonest)}
    if until < NEVER:
        message = Message("explain.tools_until", until=to_moment(until), **values)
    else:
        message = Message("explain.tools_never", **values)
    remedies = [
        Remedy(
            Message("explain.tool_back", tool=down.name, start=down.start, end=down.end),
            "plant",
            lambda down=down: replace(plant, downtime=tuple(p for p in plant.downtime if p != down)),  # type: ignore[misc]
        )
        for down in plant.downtime
        if down.kind == "tool" and (span := obstacles.get(down.name)) in calendar.timing.closed("tool", down.name)
        if span and span[0] <= to_minute(down.start) < span[1]
    ]
    held = any(span not in calendar.timing.closed("tool", tool) for tool, span in obstacles.items())
    return Cause(message, [*remedies[:2], *(more_urgent(plant, cure.order) if held else ())])


def _crews(move: CureMove, soonest: int, until: int) -> Cause:
    editor = move.editor
    plant = move.plan.plant
    shortage = crew_shortage(editor.timing, editor.calendar.crews, move.lifted.cure, soonest)
    values = {"soonest": to_moment(soonest), "trouble": shortage.detail if shortage else Message("obstacle.no_people")}
    if until < NEVER:
        message = Message("explain.crew_until", until=to_moment(until), **values)
    else:
        message = Message("explain.crew_never", **values)
    people = _more_people(plant, shortage.crew) if shortage else []
    return Cause(message, [*people, *more_urgent(plant, move.cure.order)])


def _more_people(plant: Plant, crew: str) -> list[Remedy]:
    def apply() -> Plant:
        shifts = (replace(s, people=s.people + 1) if s.crew == crew and s.people else s for s in plant.shifts)
        return replace(plant, shifts=tuple(shifts))

    return [Remedy(Message("explain.more_people", crew=crew_name(crew)), "plant", apply)]


def _autoclaves(move: CureMove, soonest: int, until: int) -> Cause:
    plant = move.plan.plant
    cure = move.cure
    values = {"soonest": to_moment(soonest), "autoclaves": cure.autoclaves, "program": cure.program}
    if until < NEVER:
        message = Message("explain.autoclaves_until", until=to_moment(until), **values)
        return Cause(message, more_urgent(plant, cure.order))
    remedies = [_longer_horizon(plant), *more_urgent(plant, cure.order)]
    return Cause(Message("explain.autoclaves_never", **values), remedies)


def _longer_horizon(plant: Plant) -> Remedy:
    settings = replace(plant.settings, horizon_end=plant.settings.horizon_end + LONGER_HORIZON)
    label = Message("explain.longer_horizon", end=settings.horizon_end)
    return Remedy(label, "plant", lambda: replace(plant, settings=settings))
