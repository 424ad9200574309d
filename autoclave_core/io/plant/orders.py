"""Orders from their records: quantities spelt out, and work in progress checked."""

from collections.abc import Mapping

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plant import Order, Settings, Step
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.io import limits
from autoclave_core.io.diagnostics import Place, quoted
from autoclave_core.io.parsing.records import Records, Row

_FIELDS = ("part", "priority", "release", "due", "weight", "next_step", "tool", "laid_up")


def order_names(row: Row) -> list[str]:
    count = row["quantity"]
    return [row["order"]] if count == 1 else [f"{row['order']}/{copy}" for copy in range(1, count + 1)]


def build_orders(records: Records) -> dict[str, Order]:
    rows = records.sound
    if (total := sum(row["quantity"] for row in rows)) > limits.ORDERS:
        problem = f"its quantities add up to {total:,} orders, past the limit of {limits.ORDERS:,}"
        records.diagnostics.fault(Place(records.place), problem, "Leave out the orders that this plan does not need.")
        records.readable = False
        return {}
    orders: dict[str, Order] = {}
    origins: dict[str, Row] = {}
    for row in rows:
        if not row["quantity"]:
            records.warn(row, "quantity", "a quantity of 0 gives no order", "Delete the row, or give its quantity.")
        for name in order_names(row):
            if (first := origins.setdefault(name, row)) is not row:
                problem = f"{quoted(name)} is also an order of row {first.number}, once quantities are counted out"
                records.fault(row, "order", problem, "Rename one of the two.")
            orders[name] = Order(name, *(row[field] for field in _FIELDS))
    return orders


def check_progress(records: Records, routes: Mapping[str, tuple[Step, ...]], settings: Settings | None) -> None:
    holders: dict[str, Row] = {}
    uncured = {part for part, route in routes.items() if not any(step.kind == "cure" for step in route)}
    for row in records.sound:
        if row["part"] in uncured:
            problem = f"the route of part {quoted(row['part'])} has no cure"
            records.warn(row, "part", problem, "If it needs one, write cure as that step's kind.")
        if not row["quantity"] or row["part"] not in routes:
            continue
        if row["next_step"] is not None or row["tool"] or row["laid_up"]:
            route = routes[row["part"]]
            _check_next_step(records, row, route)
            _check_tool(records, row, route, holders)
            _check_out_time(records, row, route, settings)


def _check_next_step(records: Records, row: Row, route: tuple[Step, ...]) -> None:
    number = row["next_step"]
    if number is not None and all(step.number != number for step in route):
        following = next((f"it goes on at step {step.number}" for step in route if step.number > number), None)
        problem = f"part {quoted(row['part'])} has no step {number}, so {following or 'the order counts as finished'}"
        records.warn(row, "next_step", problem, "Give a step number of its route.")


def _check_tool(records: Records, row: Row, route: tuple[Step, ...], holders: dict[str, Row]) -> None:
    number, tool = row["next_step"] or 0, row["tool"]
    moulding = next((steps for steps in mouldings(route) if steps[0].number < number <= steps[-1].number), None)
    if moulding is None:
        if tool:
            problem = "the tool is ignored, since the order is not on a tool yet or has left it"
            records.warn(row, "tool", problem, "If it lies on that tool, give its next_step.")
    elif not tool:
        problem = "the order is under way on a tool that is not named, so the plan may give that tool to another"
        records.warn(row, "tool", problem, "Name the tool it lies on.")
    elif row["quantity"] > 1 or holders.setdefault(tool, row) is not row:
        others = f"{row['quantity']} parts" if row["quantity"] > 1 else f"the order of row {holders[tool].number} too"
        records.fault(
            row, "tool", f"tool {quoted(tool)} holds {others}", "Give each part under way its own row and tool."
        )
    elif any(step.kind == "cure" and step.number >= number and tool not in step.tools for step in moulding):
        problem = f"tool {quoted(tool)} is not listed for the cure of part {quoted(row['part'])}, so it cannot be cured"
        records.warn(row, "tool", problem, "Correct the tool, or add it to the route.")


def _check_out_time(records: Records, row: Row, route: tuple[Step, ...], settings: Settings | None) -> None:
    number, laid_up = row["next_step"] or 0, row["laid_up"]
    done = [step.kind for step in route if step.number < number and step.kind in ("layup", "cure")]
    running = done[-1:] == ["layup"]
    cure = next((step for step in route if step.number >= number and step.kind == "cure"), None)
    if cure is None or cure.max_out_time_h is None:
        return
    if running and not laid_up:
        problem = "the order is laid up, but its out-time cannot be checked"
        records.warn(row, "laid_up", problem, "Say when its layup began.")
    elif laid_up and not running:
        problem = "the out-time is counted from here, though no layup has been done for the next cure"
        records.warn(row, "laid_up", problem, "Clear the cell, or correct next_step.")
    elif laid_up and settings and laid_up > settings.horizon_start:
        problem = f"{stamp(laid_up)} is after the horizon's start"
        records.warn(row, "laid_up", problem, "Correct it, or give the order a release for when its layup ends.")
