"""Orders from their records: quantities spelt out, and work in progress checked."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from autoclave_core.engine.model.plant import Order, Settings, Step
from autoclave_core.engine.model.production import OrderRow
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.io.diagnostics import CellError, quoted, rows_text
from autoclave_core.io.parsing.names import Register, copies
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.plant.equipment import ToolCopies
from autoclave_core.io.plant.references import counted_out
from autoclave_core.messages import Message

_FIELDS = (
    "part",
    "priority",
    "release",
    "due",
    "weight",
    "next_step",
    "tool",
    "laid_up",
    "cure_by",
    "finished_at",
    "known_since",
)


def build_orders(
    records: Records, routes: Mapping[str, tuple[Step, ...]], tools: ToolCopies, settings: Settings | None
) -> dict[str, Order]:
    uncured = {part for part, route in routes.items() if not any(step.kind == "cure" for step in route)}
    for row in records.sound:
        if row["quantity"] and row["part"] in uncured:
            records.warn(row, "part", Message("read.no_cure", part=quoted(row["part"])), Message("read.mark_cure"))
    rows = counted_out(records, "order")
    labels = _set_labels(rows)
    orders = {
        name: Order(name, **{field: row[field] for field in _FIELDS}, together=labels.get(name))
        for name, row in rows.items()
    }
    begun = [o for o in orders.values() if (o.next_step is not None or o.tool or o.laid_up) and o.part in routes]
    # Those that name one copy of a tool choose first.
    begun.sort(key=lambda order: len(tools.all_of(order.tool or "")))
    places = _ToolPlaces(tools)
    for order in begun:
        row = rows[order.name]
        route = routes[order.part]
        _check_next_step(records, row, route)
        _check_out_time(records, row, route, settings)
        with records.at(row, "tool"):
            orders[order.name] = replace(order, tool=_settle_tool(records, row, route, places))
    return orders


def _set_labels(rows: Mapping[str, Row]) -> dict[str, str]:
    """Return the label of each order that has one. With quantities, the first pieces get `LABEL/1`, and so on."""
    labelled = {name: row for name, row in rows.items() if row["together"]}
    given = {row["together"] for row in labelled.values()}
    counted_labels = {row["together"] for row in labelled.values() if row["quantity"] > 1}
    pieces: Counter[int] = Counter()  # by row
    labels = {}
    for name, row in labelled.items():
        label = row["together"]
        if label in counted_labels:
            pieces[row.number] += 1
            label = f"{label}/{pieces[row.number]}"
            while label in given:
                label += "+"
        labels[name] = label
    return labels


class _Held(NamedTuple):
    """A part that lies on a tool."""

    cure: Step
    row_number: int


class _ToolPlaces:
    """Shares out the copies of each tool among the parts that are under way on it."""

    def __init__(self, tools: ToolCopies) -> None:
        self.tools = tools
        self._held: dict[str, list[_Held]] = defaultdict(list)

    def take(self, tool: str, part: _Held) -> str:
        """Put the part on a copy of the tool that has room for it, and return that copy."""
        copies = self.tools.all_of(tool)
        roomy = [copy for copy in copies if self._share_taken(copy) + part.cure.tool_share <= 1]
        if not roomy:
            rows = sorted({held.row_number for copy in copies for held in self._held[copy]})
            problem = Message("read.tool_full", tool=quoted(tool), rows=rows, count=len(rows))
            raise CellError(problem, Message("read.free_tool"))
        # Parts on one tool are cured together, so they should have one program.
        suited = (copy for copy in roomy if all(held.cure.program == part.cure.program for held in self._held[copy]))
        chosen = next(suited, roomy[0])
        self._held[chosen].append(part)
        return chosen

    def _share_taken(self, copy: str) -> Fraction | int:
        return sum(held.cure.tool_share for held in self._held[copy])


def settle_quantities(records: Records) -> list[OrderRow]:
    """Return each order as it is stated, and leave in its row the quantity to plan. With none left, it is closed."""
    orders = []
    done = {}
    for row in records.sound if records.readable else ():
        if not row["quantity"]:
            records.warn(row, "quantity", Message("read.zero_quantity"), Message("read.give_quantity"))
        order = _stated_order(records, row)
        orders.append(order)
        if len(order.pieces) < row["quantity"]:
            done[row.number] = row["quantity"] - len(order.pieces)
        row["quantity"] = len(order.pieces)
        if not order.pieces:
            records.closed[row.number] = row["order"]
    if done:
        column = "open_quantity" if "open_quantity" in records.headings else "completed_quantity"
        problem = Message("read.completed", count=sum(done.values()), rows=rows_text(done))
        records.warn(None, column, problem, Message("read.ignore_to_plan"))
    return orders


def set_aside_unrouted(records: Records, routes: Records) -> list[OrderRow]:
    """Take out the orders whose parts have no route, and return them. If that is all of them, the file is at fault."""
    parts = Register("part", routes.place, (row["part"] for row in routes.rows if row["part"]))
    unrouted = {row.number: row for row in records.sound if not parts.find(row["part"])}
    if len(unrouted) == len(records.rows) > 1:
        return []
    records.rows = [row for row in records.rows if row.number not in unrouted]
    records.closed |= {number: row["order"] for number, row in unrouted.items()}
    return [_stated_order(records, row) for row in unrouted.values()]


def _stated_order(records: Records, row: Row) -> OrderRow:
    ordered = row["quantity"]
    completed = row["completed_quantity"]
    left = row["open_quantity"]
    if completed is None and "completed_quantity" in records.headings and left is None:
        completed = 0
    if left is None:
        left = max(0, ordered - (completed or 0))
    elif completed is not None:
        ordered = completed + left
    elif "quantity" in records.headings:
        ordered = max(ordered, left)
        completed = ordered - left
    else:
        ordered = None
    number, line = records.order_lines.get(row.number, (None, None))
    return OrderRow(row["order"], row["part"], tuple(copies(row["order"], left)), ordered, completed, number, line)


def _check_next_step(records: Records, row: Row, route: tuple[Step, ...]) -> None:
    number = row["next_step"]
    if number is not None and all(step.number != number for step in route):
        following = next((step.number for step in route if step.number > number), None)
        code = "read.step_past_end" if following is None else "read.no_such_step"
        problem = Message(code, part=quoted(row["part"]), step=number, following=following)
        records.warn(row, "next_step", problem, Message("read.give_step"))


def _cures_under_way(route: tuple[Step, ...], next_step: int) -> list[Step]:
    """Return the cures of the moulding that has begun and not ended; none if the part is on no tool."""
    for moulding in mouldings(route):
        if moulding[0].number < next_step <= moulding[-1].number:
            return [step for step in moulding if step.kind == "cure"]
    return []


def _settle_tool(records: Records, row: Row, route: tuple[Step, ...], places: _ToolPlaces) -> str | None:
    """Return the tool of one of this row's parts, and warn where the row's tool and next step disagree."""
    next_step = row["next_step"] or 0
    cures = _cures_under_way(route, next_step)
    if not row["tool"]:
        if cures:
            records.warn(row, "tool", Message("read.tool_unnamed"), Message("read.name_tool"))
        return None
    if not cures:
        hint = Message("read.give_next_step", column=records.header("next_step"))
        records.warn(row, "tool", Message("read.tool_ignored"), hint)
        return places.tools.all_of(row["tool"])[0]
    tool = places.take(row["tool"], _Held(cures[0], row.number))
    if any(cure.number >= next_step and tool not in cure.tools for cure in cures):
        problem = Message("read.tool_not_for_cure", tool=quoted(tool), part=quoted(row["part"]))
        records.warn(row, "tool", problem, Message("read.correct_tool"))
    return tool


def _check_out_time(records: Records, row: Row, route: tuple[Step, ...], settings: Settings | None) -> None:
    number = row["next_step"] or 0
    laid_up = row["laid_up"]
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
