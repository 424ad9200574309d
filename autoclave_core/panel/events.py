"""What happens to a plant between two plans. Each function takes a state and returns the next."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from datetime import datetime
from typing import Any

from autoclave_core import replanning
from autoclave_core.arguments import known_name, one_of, whole_number
from autoclave_core.engine.model.plant import Absence, Actual, Order, Period, Plant, ResourceKind, crew_name
from autoclave_core.engine.model.plausibility import with_doubts_renewed
from autoclave_core.engine.model.validate import validate
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import ParseContext, as_text, parse_moment, read_cell
from autoclave_core.io.parsing.names import copies, tidy
from autoclave_core.io.plant.reader import with_settings
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.messages import Message
from autoclave_core.panel.state import State

Moment = datetime | str
MOST_COPIES = 1000


def with_actuals(state: State, now: Moment, actuals: Iterable[Actual] | None, horizon_end: Moment | None) -> State:
    """It is today's plant that is rolled, so a breakdown or an order that was added first is kept."""
    moment, facts = parse_moment(now), (state.actuals or state.plant.actuals) if actuals is None else tuple(actuals)
    plan = replace(state.any_plan(), plant=state.plant)
    rolled = replanning.roll_forward(plan, moment, horizon_end=horizon_end, actuals=facts)
    differing = dict.fromkeys(actual.load for actual in facts if actual.outcome != "ran" or actual.start)
    sentence = Message("panel.rolled_but" if differing else "panel.rolled", time=moment, loads=list(differing))
    return state.after(sentence, plant=rolled, now=None, actuals=())


def with_export(state: State, export: Plant) -> State:
    """An export that starts later than the plant first rolls it forward, by its own `actuals` or else by the ticks."""
    if state.plan is None:
        return state.after(Message("panel.opened", name=export.label), plant=export)
    sentence = Message("panel.opened_export", name=export.label)
    if export.settings.horizon_start > state.plant.settings.horizon_start:
        rolled = with_actuals(state, export.settings.horizon_start, export.actuals or None, None)
        sentence = Message("panel.both", sentences=[rolled.record[-1], sentence])
        state = replace(rolled, record=state.record)
    plant = replanning.carry_over(state.plant, export)
    if plant.settings.change_cost is None:  # the planner's own choice, which an export seldom holds
        plant = replace(plant, settings=replace(plant.settings, change_cost=state.plant.settings.change_cost))
    return state.after(sentence, plant=plant)


def with_breakdown(state: State, kind: ResourceKind, name: str, start: Moment, end: Moment) -> State:
    plant = state.plant
    names = {"autoclave": plant.autoclaves, "tool": plant.tools}
    down = Period(kind, known_name(kind, name, names[one_of("kind", kind, names)]), *_period(plant, start, end))
    sentence = Message("panel.added_breakdown", name=name, start=down.start, end=down.end)
    return _with_tables(state, sentence, downtime=(*plant.downtime, down))


def with_absence(state: State, crew: str, start: Moment, end: Moment, people: int) -> State:
    plant = state.plant
    away = Absence(
        known_name("crew", crew, plant.crews), *_period(plant, start, end), whole_number("people", people, 1)
    )
    if not any(shift.crew == crew and shift.people is not None for shift in plant.shifts):
        raise InputError(Message("panel.no_head_count", crew=crew_name(crew)))
    sentence = Message("panel.added_absence", count=away.people, crew=crew_name(crew), start=away.start, end=away.end)
    return _with_tables(state, sentence, absences=(*plant.absences, away))


def with_new_order(state: State, name: str, part: str, due: Moment | None, priority: int, quantity: int) -> State:
    plant, name, count = state.plant, tidy(name), whole_number("quantity", quantity, 1, MOST_COPIES)
    names = copies(name, count)
    # A name that only the plan still knows would be taken for the order that has been made.
    taken = {*plant.orders, *(step.order for step in (state.plan.steps if state.plan else ()))}
    if not name or not taken.isdisjoint([name, f"{name}/1", *names]):
        raise InputError(Message("panel.order_exists", name=name))
    order = Order(
        name, known_name("part", tidy(part), plant.routes), whole_number("priority", priority, 1), due=_due(due)
    )
    orders = {**plant.orders, **{each: replace(order, name=each) for each in names}}
    return _with_tables(state, Message("panel.added_order", name=name, part=order.part, count=count), orders=orders)


def with_changed_order(state: State, name: str, priority: int, due: Moment | None) -> State:
    old = state.plant.orders[known_name("order", name, state.plant.orders)]
    new = replace(old, priority=whole_number("priority", priority, 1), due=_due(due))
    if new == old:
        return state
    code = (
        "panel.changed_weighted_order"
        if new.priority != old.priority and new.weight is not None
        else "panel.changed_order"
    )
    sentence = Message(code, name=name, changes=_differences(old, new), weight=new.weight)
    return _with_tables(state, sentence, orders={**state.plant.orders, name: new})


def with_changed_settings(state: State, values: Mapping[str, object]) -> State:
    old, new = state.plant.settings, with_settings(state.plant, values).settings
    if new == old:
        return state
    return _with_tables(state, Message("panel.changed_settings", changes=_differences(old, new)), settings=new)


def _with_tables(state: State, sentence: str, **tables: Any) -> State:
    plant = replace(state.plant, **tables)
    validate(plant)
    return state.after(sentence, plant=with_doubts_renewed(state.plant, plant))


def _period(plant: Plant, start: Moment, end: Moment) -> tuple[datetime, datetime]:
    since, until, settings = parse_moment(start), parse_moment(end), plant.settings
    if until <= since:
        raise InputError(Message("panel.ends_first", start=since, end=until))
    if until <= settings.horizon_start or since >= settings.horizon_end:
        raise InputError(Message("panel.outside_horizon", start=settings.horizon_start, end=settings.horizon_end))
    return since, until


def _due(due: Moment | None) -> datetime | None:
    """As in the orders table, a date alone means the end of that day."""
    text = as_text(due).strip()
    return read_cell(text, TABLES["orders"].by_name["due"], ParseContext()) if text else None


_LABELLED = {
    **{name: f"panel.setting_{name}" for name in ("horizon_start", "horizon_end", "changeover_h", "transfer_h")},
    **{name: f"panel.setting_{name}" for name in ("max_area_share", "max_parts_per_layer", "change_cost")},
    "priority": "panel.priority",
    "due": "panel.column_due",
}


def _differences(old: Any, new: Any) -> list[Message]:
    def shown(name: str, value: Any) -> object:
        if isinstance(value, int | float):
            return f"{100 * value:g}%" if name == "max_area_share" else f"{value:g}"
        return Message("panel.none") if value is None else value

    pairs = ((each.name, getattr(old, each.name), getattr(new, each.name)) for each in fields(old))
    return [
        Message(
            "panel.difference",
            name=Message(_LABELLED[name]) if name in _LABELLED else name,
            old=shown(name, was),
            new=shown(name, now),
        )
        for name, was, now in pairs
        if was != now
    ]
