"""The one description of a plan's tables. Their columns follow the fields of the model's records."""

from functools import partial

from autoclave_core.io import limits
from autoclave_core.io.schema.columns import Column, Table
from autoclave_core.io.schema.words import YES_NO

FORMAT = 1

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
UNPLANNED = Table("unplanned", columns=(_text("order"), _whole("step"), _remark("reason"), _remark("detail")))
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

# What the tables in Python and in the workbook add to the files.
LOAD_FIGURES = (
    _whole("parts"),
    _number("utilisation", unit="share"),
    _whole("vacuum_ports"),
    _whole("thermocouples"),
    _number("weight_kg"),
)
ORDERS = Table(
    "orders",
    columns=(
        _text("order"),
        _text("part"),
        _whole("priority"),
        _moment("due"),
        _moment("finish"),
        _number("days_late"),
        _text("loads"),
        _text("status"),
    ),
)

PLAN_TABLES = {table.name: table for table in (LOADS, PLACEMENTS, STEPS, UNPLANNED, ORDERS, DECISIONS, HISTORY)}
