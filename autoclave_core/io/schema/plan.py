"""The one description of a plan's tables. Their columns follow the fields of the model's records."""

from functools import partial

from autoclave_core.io import limits
from autoclave_core.io.schema.columns import Column, Table
from autoclave_core.io.schema.words import YES_NO

FORMAT = 1
SUMMARY_FILE = "summary.json"
MESSAGES_FILE = "messages.json"

_text = partial(Column, kind="text", required=True)
_remark = partial(Column, kind="text")
_whole = partial(Column, kind="whole", required=True)
_number = partial(Column, kind="number", required=True)
_moment = partial(Column, kind="moment", required=True)
# A tool off its bed breaks a rule, which is for the checker to say.
_position = partial(_number, least=-limits.NUMBER)

LOADS = Table(
    "loads",
    required=True,
    columns=(_text("load"), _text("autoclave"), _text("program"), _moment("start"), _moment("end")),
)
PLACEMENTS = Table(
    "placements",
    required=True,
    columns=(
        _text("load"),
        _text("order"),
        _whole("step"),
        _text("tool"),
        _whole("layer"),
        _position("x_mm"),
        _position("y_mm"),
        Column("rotated", kind="word", words=YES_NO, required=True),
    ),
)
STEPS = Table("steps", required=True, columns=(_text("order"), _whole("step"), _moment("start"), _moment("end")))
WORK = Table("work", columns=STEPS.columns)
UNPLANNED = Table("unplanned", columns=(_text("order"), _whole("step"), _remark("reason"), _remark("detail")))
# A row for each spell of a part that waits. They cannot stand in `steps`, where only a cure names a tool.
WAITING = Table(
    "waiting",
    columns=(_text("order"), _whole("cure"), _text("tool"), _whole("step"), _moment("start"), _moment("end")),
)
DECISIONS = Table(
    "decisions",
    columns=(
        _whole("round"),
        _text("paper_step"),
        _text("action"),
        *map(_remark, ("detail", "order", "package", "autoclave", "load")),
    ),
)
HISTORY = Table("history", columns=(_number("seconds"), _whole("iterations"), _number("cost")))

STORED_TABLES = {
    f"{table.name}.csv": table for table in (LOADS, PLACEMENTS, STEPS, WORK, UNPLANNED, WAITING, DECISIONS)
}

ORDERS = Table(
    "orders",
    columns=(
        *(_text("order"), _text("part"), _whole("priority"), _moment("due"), _moment("finish")),
        *(_number("days_late"), _text("loads"), _text("status"), _moment("week")),
    ),
)
CREWS = Table(
    "crews",
    columns=(
        *(_text("crew"), _moment("start"), _moment("end"), _whole("demand"), _whole("strength")),
        *(_number("hours"), _moment("week")),
    ),
)
PLAN_TABLES = {table.name: table for table in (*STORED_TABLES.values(), ORDERS, CREWS, HISTORY)}

_OF_STEPS = (_text("part"), _text("kind"), _text("crew"), _whole("people"), _number("hours"), _moment("week"))
# What the tables in Python and in the workbook add to the files.
ADDED_COLUMNS = {
    "loads": (
        *(_whole("parts"), _number("utilisation", unit="share"), _whole("vacuum_ports"), _whole("thermocouples")),
        *(_number("weight_kg"), _whole("tools"), _number("area_m2"), _number("capacity_m2")),
        *(_number("hours"), _moment("week")),
    ),
    "placements": (
        *(_text("part"), _text("autoclave"), _text("program"), _moment("start"), _number("area_m2")),
        _moment("week"),
    ),
    "steps": _OF_STEPS,
    "work": _OF_STEPS,
    "unplanned": (_text("part"), _text("program"), _whole("priority"), _moment("due")),
}
