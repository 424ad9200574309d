"""What the planner changes in a plant between two plans. Each function takes a state and returns the next."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from autoclave_core.arguments import known_name, one_of, whole_number
from autoclave_core.engine.model.plant import Absence, Order, Period, Plant, ResourceKind, crew_name
from autoclave_core.engine.model.plausibility import with_doubts_renewed
from autoclave_core.engine.model.production import order_of
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.crews import Crew
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import ParseContext, as_text, parse_moment, read_cell
from autoclave_core.io.parsing.names import copies, tidy
from autoclave_core.io.plant.reader import with_settings
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.messages import Message
from autoclave_core.panel.own_changes import order_rows
from autoclave_core.panel.state import State
from autoclave_core.panel.wording import differences, outage_in_words

Moment = datetime | str
MOST_COPIES = 1000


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
    if away.people > (most := Crew(plant, crew).most):
        raise InputError(Message("panel.too_many_away", crew=crew_name(crew), most=most, count=away.people))
    sentence = Message("panel.added_absence", count=away.people, crew=crew_name(crew), start=away.start, end=away.end)
    return _with_tables(state, sentence, absences=(*plant.absences, away))


def with_outage_ended(state: State, outage: Period | Absence, end: Moment | None) -> State:
    """Cut a breakdown or an absence short, or remove it if nothing is left of it."""
    table = "absences" if isinstance(outage, Absence) else "downtime"
    rows = list(getattr(state.plant, table))
    if outage not in rows:
        raise InputError(Message("panel.no_outage"))
    until = parse_moment(end) if end else outage.start
    if until >= outage.end:
        return state
    if until > outage.start:
        rows[rows.index(outage)] = replace(outage, end=until)
        sentence = Message("panel.ended_outage", outage=outage_in_words(outage), end=until)
    else:
        rows.remove(outage)
        sentence = Message("panel.removed_outage", outage=outage_in_words(outage))
    return _with_tables(state, sentence, **{table: tuple(rows)})


def with_new_order(state: State, name: str, part: str, due: Moment | None, priority: int, quantity: int) -> State:
    plant = state.plant
    name = tidy(name)
    names = copies(name, whole_number("quantity", quantity, 1, MOST_COPIES))
    # A name that only the plan still knows would be taken for the order that has been made.
    planned = [step.order for step in state.plan.steps] if state.plan else []
    taken = {order_of(each) for each in (*plant.orders, *plant.made_orders, *planned)}
    if not name or order_of(name) in taken:
        raise InputError(Message("panel.order_exists", name=name))
    part = known_name("part", tidy(part), plant.routes)
    pieces = [Order(each, part, whole_number("priority", priority, 1), due=_due(due)) for each in names]
    orders = {**plant.orders, **{piece.name: piece for piece in pieces}}
    rows = (*plant.order_rows, *order_rows(pieces)) if plant.order_rows else ()
    sentence = Message("panel.added_order", name=name, part=part, count=len(pieces))
    added = _with_tables(state, sentence, orders=orders, order_rows=rows)
    return replace(added, rush_orders=(*state.rush_orders, *pieces))


def without_rush_order(state: State, name: str) -> State:
    """Remove all the pieces of an order that was added in the panel."""
    plant = state.plant
    order = known_name("order", order_of(name), {order_of(piece.name) for piece in state.rush_orders})
    orders = {each: piece for each, piece in plant.orders.items() if order_of(each) != order}
    rows = tuple(row for row in plant.order_rows if row.name != order)
    removed = _with_tables(state, Message("panel.removed_order", name=order), orders=orders, order_rows=rows)
    return replace(removed, rush_orders=tuple(piece for piece in state.rush_orders if order_of(piece.name) != order))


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
    sentence = Message(code, name=name, changes=differences(old, new), weight=new.weight)
    return _with_tables(state, sentence, orders={**state.plant.orders, name: new})


def with_changed_settings(state: State, values: Mapping[str, object]) -> State:
    old = state.plant.settings
    new = with_settings(state.plant, values).settings
    if new == old:
        return state
    return _with_tables(state, Message("panel.changed_settings", changes=differences(old, new)), settings=new)


def _with_tables(state: State, sentence: str, **tables: Any) -> State:
    plant = replace(state.plant, **tables)
    validate(plant)
    return state.after(sentence, plant=with_doubts_renewed(state.plant, plant))


def _period(plant: Plant, start: Moment, end: Moment) -> tuple[datetime, datetime]:
    since = parse_moment(start)
    until = parse_moment(end)
    settings = plant.settings
    if until <= since:
        raise InputError(Message("panel.ends_first", start=since, end=until))
    if until <= settings.horizon_start or since >= settings.horizon_end:
        raise InputError(Message("panel.outside_horizon", start=settings.horizon_start, end=settings.horizon_end))
    return since, until


def _due(due: Moment | None) -> datetime | None:
    """As in the orders table, a date alone means the end of that day."""
    text = as_text(due).strip()
    return read_cell(text, TABLES["orders"].by_name["due"], ParseContext()) if text else None
