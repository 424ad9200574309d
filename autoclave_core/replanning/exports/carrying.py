"""Today's plant: the export, with all that a rolled plant knows and an ERP does not."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.model.production import Finding, FindingKind, OrderCount, OrderRow, PastCure
from autoclave_core.engine.model.shop_state import HeldTool
from autoclave_core.engine.model.validate import validate
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.exports.counting import CountedOrder, OrderCounter
from autoclave_core.replanning.exports.matching import KnownOrder, match_orders, rows_of
from autoclave_core.replanning.exports.progress import Progress
from autoclave_core.replanning.findings import with_findings, without_tool_clashes
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.route_changes import new_numbers

ENOUGH_TO_JUDGE = 5  # orders or tools; with fewer, a day's changes can look like another plant


def carry_over(rolled: Plant, export: Plant) -> Plant:
    """Today's export, with what a rolled plant knows of work in progress, running loads, absences and last programs.

    Each order's pieces are counted, so that those made are left out. The `warnings` say where the two disagree.
    """
    if not is_same_plant(rolled, export):
        raise InputError(Message("morning.another_plant", export=export.label, plant=rolled.label))
    rows = rows_of(export)
    matched, unlisted = match_orders(rolled, export, rows)
    export, lost_routes = _with_lost_routes(rolled, export, rows, matched)
    progress = Progress(rolled, export)
    counter = OrderCounter(rolled, export, progress)
    taken = {name for known in matched.values() for name in known.names}
    counted = []
    unrouted = []
    for row in rows:
        known = matched.get(row.name) or KnownOrder(OrderCount(row.name))
        if row.part in export.routes and all(name in export.orders for name in row.pieces):
            counted.append(counter.counted(row, known, taken))
        else:
            unrouted.append(row)
            counted.append(_set_aside(row, known))
    today = _with_orders(rolled, _with_shop_state(rolled, export), counted, unlisted)
    stated_anew = [name for name, order in today.orders.items() if order.tool != _tool_in(rolled, name)]
    today, clashes = without_tool_clashes(today, stated_anew)
    findings = [
        *rolled.findings,
        *lost_routes,
        *progress.findings,
        *clashes,
        *(finding for order in counted for finding in order.findings),
        *(_unrouted(row) for row in unrouted if row.pieces),
        *_order_news(rolled, counted, unlisted, matched),
        *_calendar_news(rolled, export, today),
    ]
    today = with_findings(today, findings)
    validate(today)
    return today


def _tool_in(plant: Plant, name: str) -> str | None:
    return plant.orders[name].tool if name in plant.orders else None


def is_same_plant(rolled: Plant, export: Plant) -> bool:
    """Return whether the export can be a later state of this plant."""
    ours = {piece.name: piece.part for piece in rolled.made_pieces}
    ours |= {name: order.part for name, order in rolled.orders.items()}
    namesakes = ours.keys() & export.orders.keys()
    other_parts = [name for name in namesakes if ours[name] != export.orders[name].part]
    has_other_orders = len(namesakes) >= ENOUGH_TO_JUDGE and 2 * len(other_parts) > len(namesakes)
    tools = rolled.tools.keys() & export.tools.keys()
    other_sizes = [name for name in tools if rolled.tools[name].area_mm2 != export.tools[name].area_mm2]
    if len(tools) >= ENOUGH_TO_JUDGE and 2 * len(other_sizes) > len(tools):
        return False
    has_other_autoclaves = rolled.autoclaves.keys().isdisjoint(export.autoclaves)
    has_other_tools = rolled.tools.keys().isdisjoint(export.tools)
    has_other_parts = rolled.routes.keys().isdisjoint(export.routes)
    is_large = len(rolled.routes) >= ENOUGH_TO_JUDGE
    has_other_equipment = has_other_autoclaves and (has_other_tools or has_other_parts)
    return not (has_other_orders or has_other_equipment or (has_other_parts and is_large))


def _with_lost_routes(
    rolled: Plant, export: Plant, rows: list[OrderRow], matched: dict[str, KnownOrder]
) -> tuple[Plant, list[Finding]]:
    """Return the export with the last known route of each part that has none, but of which a piece is under way."""
    routes = dict(export.routes)
    orders = dict(export.orders)
    findings = []
    for row in rows:
        left = matched[row.name].left if row.name in matched else []
        if row.part in export.routes or not any(piece.next_step for piece in left):
            continue
        route = rolled.routes[row.part]
        tools = {tool for step in route for tool in step.tools}
        autoclaves = {autoclave for step in route for autoclave in step.autoclaves}
        if tools <= export.tools.keys() and autoclaves <= export.autoclaves.keys():
            routes[row.part] = route
            fresh = replace(left[0], next_step=None, tool=None, laid_up=None)
            orders |= {name: orders.get(name, replace(fresh, name=name)) for name in row.pieces}
            detail = Message("morning.route_lost", order=row.name, part=row.part)
            findings.append(Finding("doubted", detail, (row.name,)))
    return replace(export, routes=routes, orders=orders), findings


def _set_aside(row: OrderRow, known: KnownOrder) -> CountedOrder:
    """Return an order that cannot be planned. What is made of it stays on record."""
    begun = [piece for piece in known.left if piece.next_step]
    made = known.count.made_unnamed + len(known.made)
    return CountedOrder(
        replace(row, completed=max(made, row.completed or 0)), known.count, [], known.made, begun, 0, []
    )


def _unrouted(row: OrderRow) -> Finding:
    return Finding("set_aside", Message("morning.no_route", order=row.name, part=row.part), (row.name,))


def _with_shop_state(rolled: Plant, export: Plant) -> Plant:
    start = max(rolled.settings.horizon_start, export.settings.horizon_start)
    end = export.settings.horizon_end if export.settings.horizon_end > start else rolled.settings.horizon_end
    equipment = {"autoclave": export.autoclaves, "tool": export.tools}
    running = [
        period
        for period in rolled.downtime
        if period not in export.downtime and period.name in equipment[period.kind]
        if period.start <= start <= period.end
    ]
    autoclaves = dict(export.autoclaves)
    for name, known in rolled.autoclaves.items():
        if name in autoclaves and known.last_program:
            autoclaves[name] = replace(autoclaves[name], last_program=known.last_program, last_end=known.last_end)
    absences = Counter(away for away in rolled.absences if away.crew in export.crews) | Counter(export.absences)
    return replace(
        export,
        settings=replace(export.settings, horizon_start=start, horizon_end=end),
        autoclaves=autoclaves,
        downtime=(*export.downtime, *running),
        absences=tuple(absences.elements()),
        actuals=(),
        running_loads=tuple(load for load in rolled.running_loads if load.autoclave in autoclaves),
        running_changeovers=tuple(each for each in rolled.running_changeovers if each.autoclave in autoclaves),
        running_steps=rolled.running_steps,
        held_tools=tuple(held for held in rolled.held_tools if held.tool in export.tools),
    )


def _with_orders(rolled: Plant, today: Plant, counted: Sequence[CountedOrder], unlisted: Sequence[KnownOrder]) -> Plant:
    orders = {piece.name: piece for order in counted for piece in order.left}
    made = [piece for order in counted for piece in order.made]
    # An order that is missing from one export may be back in the next, so what is made of it is kept for a while.
    in_use = orders.keys() | {piece.name for piece in made}
    listed = {order.count.order for order in counted}
    missing = [known for known in unlisted if known.name not in listed and in_use.isdisjoint(known.names)]
    renewed = {name for known in unlisted if known not in missing for name in known.names}
    renewed |= orders.keys() - rolled.orders.keys()
    made += (replace(piece, listed=False) for known in missing for piece in known.made)
    counts = [order.count for order in counted if order.left or order.made]
    counts += (known.count for known in missing if known.made)
    start = today.settings.horizon_start
    return replace(
        today,
        orders=orders,
        manual_plan=tuple(entry for entry in today.manual_plan if entry.start >= start and entry.order in orders),
        made_orders=tuple(piece.name for piece in made if piece.listed),
        made_pieces=tuple(piece for piece in made if piece.part),
        order_counts=tuple(count for count in counts if count != OrderCount(count.order)),
        order_rows=tuple(order.row for order in counted),
        past_cures=tuple(_past_cures(rolled, today, renewed)),
        held_tools=(*today.held_tools, *_tools_still_busy(rolled, today, orders)),
    )


def _past_cures(rolled: Plant, today: Plant, renewed: set[str]) -> Iterator[PastCure]:
    """Yield the past cures with today's step numbers, less those whose names now belong to new pieces."""
    parts = {piece.name: piece.part for piece in rolled.made_pieces}
    parts |= {name: order.part for name, order in rolled.orders.items()}
    for cure in rolled.past_cures:
        part = parts.get(cure.order, "")
        if cure.order in renewed:
            continue
        if part in rolled.routes and part in today.routes:
            numbers = new_numbers(rolled.routes[part], today.routes[part])
            yield replace(cure, step=numbers.get(cure.step, cure.step))
        else:
            yield cure


def _tools_still_busy(rolled: Plant, today: Plant, orders: dict[str, Order]) -> Iterator[HeldTool]:
    """Yield the tools that are in an autoclave, under a part that we no longer follow."""
    for step in rolled.running_steps:
        tool = _tool_in(rolled, step.order)
        goes_on = step.order in orders and orders[step.order].tool == tool
        if step.load and tool in today.tools and not goes_on and step.end > today.settings.horizon_start:
            yield HeldTool(str(tool), step.end, step.order)


def _order_news(
    rolled: Plant, counted: Sequence[CountedOrder], unlisted: Sequence[KnownOrder], matched: dict[str, KnownOrder]
) -> Iterator[Finding]:
    gone = [piece for known in unlisted for piece in known.left]
    surplus = [piece for order in counted for piece in order.dropped]
    scrapped = {cure.order for cure in rolled.past_cures if cure.outcome == "scrapped"}
    new = [order.row.name for order in counted if order.left and order.row.name not in matched]
    were_made = {known.name for known in unlisted if known.made}
    lists: list[tuple[FindingKind, str, list[str]]] = [
        ("doubted", "replan.dropped_on_tools", [piece.name for piece in gone if piece.tool]),
        ("doubted", "morning.surplus_on_tools", [piece.name for piece in surplus if piece.tool]),
        ("doubted", "morning.scrapped_and_gone", [piece.name for piece in gone if piece.name in scrapped]),
        ("doubted", "morning.number_reused", [name for name in new if name in were_made]),
        ("dropped", "replan.dropped_orders", [piece.name for piece in gone if not piece.tool]),
        ("dropped", "morning.surplus", [piece.name for piece in surplus if not piece.tool]),
        ("made", "replan.made_already", [name for order in counted for name in _unbooked(order)]),
        ("added", "morning.new_orders", new),
    ]
    for kind, code, names in lists:
        if names:
            shown = names if kind == "doubted" else shortened(names)
            yield Finding(kind, Message(code, names=shown), tuple(names))


def _unbooked(order: CountedOrder) -> list[str]:
    if not order.unbooked:
        return []
    return [piece.name for piece in order.made[-order.unbooked :]] or [order.row.name]


def _calendar_news(rolled: Plant, export: Plant, today: Plant) -> Iterator[Finding]:
    start = today.settings.horizon_start
    listed = {*export.autoclaves, *export.tools}
    coming = [period for period in rolled.downtime if period.start > start and period not in export.downtime]
    if names := list(dict.fromkeys(period.name for period in coming if period.name in listed)):
        yield Finding("dropped", Message("replan.dropped_downtime", names=shortened(names)))
    if start > rolled.settings.horizon_start:
        yield Finding("doubted", Message("morning.not_rolled", rolled=rolled.settings.horizon_start, start=start))
