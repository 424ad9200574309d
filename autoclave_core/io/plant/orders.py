"""Orders from their records: quantities spelt out, and work in progress checked."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from autoclave_core.engine.model.plant import Order, Settings, Step
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.io.diagnostics import quoted, rows_text
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.plant.equipment import ToolCopies
from autoclave_core.io.plant.references import counted_out
from autoclave_core.messages import Message

_FIELDS = ("part", "priority", "release", "due", "weight", "next_step", "tool", "laid_up")


def build_orders(
    records: Records, routes: Mapping[str, tuple[Step, ...]], tools: ToolCopies, settings: Settings | None
) -> dict[str, Order]:
    uncured = {part for part, route in routes.items() if not any(step.kind == "cure" for step in route)}
    for row in records.sound:
        if not row["quantity"]:
            records.warn(row, "quantity", Message("read.zero_quantity"), Message("read.give_quantity"))
        elif row["part"] in uncured:
            records.warn(row, "part", Message("read.no_cure", part=quoted(row["part"])), Message("read.mark_cure"))
    _subtract_completed(records)
    rows = counted_out(records, "order")
    orders = {name: Order(name, *[row[field] for field in _FIELDS]) for name, row in rows.items()}
    begun = [o for o in orders.values() if (o.next_step is not None or o.tool or o.laid_up) and o.part in routes]
    # Those that name one copy of a tool choose first.
    begun.sort(key=lambda order: len(tools.all_of(order.tool or "")))
    holders: dict[str, list[tuple[Step, Row]]] = defaultdict(list)
    for order in begun:
        row, route = rows[order.name], routes[order.part]
        _check_next_step(records, row, route)
        _check_out_time(records, row, route, settings)
        orders[order.name] = replace(order, tool=_tool_under(records, row, route, tools, holders))
    return orders


def _subtract_completed(records: Records) -> None:
    """Rows with nothing left to make then count as closed."""
    if not (given := [name for name in ("open_quantity", "completed_quantity") if name in records.headings]):
        return
    done = {}
    for row in records.sound:
        left = row["open_quantity"]
        left = max(0, row["quantity"] - (row["completed_quantity"] or 0)) if left is None else left
        done[row.number], row["quantity"] = max(0, row["quantity"] - left), left
        if not left:
            records.closed[row.number] = row["order"]
    if total := sum(done.values()):
        problem = Message("read.completed", count=total, rows=rows_text(number for number in done if done[number]))
        records.warn(None, given[0], problem, Message("read.ignore_to_plan"))


def _check_next_step(records: Records, row: Row, route: tuple[Step, ...]) -> None:
    number = row["next_step"]
    if number is not None and all(step.number != number for step in route):
        following = next((step.number for step in route if step.number > number), None)
        code = "read.step_past_end" if following is None else "read.no_such_step"
        problem = Message(code, part=quoted(row["part"]), step=number, following=following)
        records.warn(row, "next_step", problem, Message("read.give_step"))


def _tool_under(
    records: Records, row: Row, route: tuple[Step, ...], tools: ToolCopies, holders: dict[str, list[tuple[Step, Row]]]
) -> str | None:
    """The tool that one of this row's parts lies on. `holders` has the cure and row of each part placed so far."""
    number, names = row["next_step"] or 0, tools.all_of(row["tool"]) if row["tool"] else []
    moulding = next((steps for steps in mouldings(route) if steps[0].number < number <= steps[-1].number), ())
    cures = [step for step in moulding if step.kind == "cure"]
    if not cures or not names:
        if names:
            problem = Message("read.tool_ignored")
            records.warn(row, "tool", problem, Message("read.give_next_step", column=records.header("next_step")))
        elif cures:
            problem = Message("read.tool_unnamed")
            records.warn(row, "tool", problem, Message("read.name_tool"))
        return names[0] if names else None
    cure = cures[0]
    roomy = [name for name in names if sum(held.tool_share for held, _ in holders[name]) + cure.tool_share <= 1]
    # Parts on one tool are cured together, so they must have one program.
    tool = next((name for name in roomy if all(held.program == cure.program for held, _ in holders[name])), None)
    if not (tool := tool or next(iter(roomy), None)):
        rows = sorted({other.number for name in names for _, other in holders[name]})
        problem = Message("read.tool_full", tool=quoted(row["tool"]), rows=rows, count=len(rows))
        records.fault(row, "tool", problem, Message("read.free_tool"))
        return None
    holders[tool].append((cure, row))
    if any(step.number >= number and tool not in step.tools for step in cures):
        problem = Message("read.tool_not_for_cure", tool=quoted(tool), part=quoted(row["part"]))
        records.warn(row, "tool", problem, Message("read.correct_tool"))
    return tool


def _check_out_time(records: Records, row: Row, route: tuple[Step, ...], settings: Settings | None) -> None:
    number, laid_up = row["next_step"] or 0, row["laid_up"]
    done = [step.kind for step in route if step.number < number and step.kind in ("layup", "cure")]
    running = done[-1:] == ["layup"]
    cure = next((step for step in route if step.number >= number and step.kind == "cure"), None)
    if cure is None or cure.max_out_time_h is None:
        return
    if running and not laid_up:
        problem = Message("read.out_time_unknown")
        records.warn(row, "laid_up", problem, Message("read.give_laid_up"))
    elif laid_up and not running:
        problem = Message("read.not_laid_up")
        records.warn(row, "laid_up", problem, Message("read.clear_or_correct", column=records.header("next_step")))
    elif laid_up and settings and laid_up > settings.horizon_start:
        problem = Message("read.laid_up_later", moment=laid_up)
        records.warn(row, "laid_up", problem, Message("read.give_release", column=records.header("release")))
