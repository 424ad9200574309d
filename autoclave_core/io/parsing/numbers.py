"""Numbers, whichever marks separate their thousands and decimals, and whatever unit follows them."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import COUNTS, UNITS, folded
from autoclave_core.messages import Message

_PARTS = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d{1,3})?) ?([^\d\s]*)")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_BY_DECIMAL_MARK = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?"),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?"),
}
_DURATION = re.compile(
    r"(?:(?P<days>\d{1,4})(?: ?(?:d|days?|天),? ?| |\.(?=.*:.*:)))?(?P<h>\d{1,6}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?"
)
_ISO_PERIOD = re.compile(r"^p(\d+d)?(t|$)")  # as in P1DT2H
_TERM = re.compile(r"(\d+(?:[.,]\d\d?)?|半)(?:[ -](\d\d?)/([1-9]\d?))? ?个?(半?)([^\d\s,.-]*)[\s,.-]*")
_LABELLED = re.compile(r"(?:[^\W\d]{1,9}[\s.:#_-]*)?(\d{1,9})(?:\s*[-–:.(]?\s*[^\W\d]{2,}[^\d]*|[^\x00-\x7f])?")
_LONGEST_MM = 50_000  # of any tool or bed


class NumberCell(str):
    """A number, with what else its sheet says of it."""

    exact: bool  # whether its point is surely a decimal point
    unit: str
    name: str  # as it is displayed

    def __new__(cls, text: str, exact: bool = True, unit: str = "", name: str = "") -> "NumberCell":
        cell = super().__new__(cls, text)
        cell.exact, cell.unit, cell.name = exact, unit, name or str(text)
        return cell


@dataclass(frozen=True)
class NumberContext:
    """What a cell cannot tell alone: its header's unit, and how its neighbours and its kind of file write numbers."""

    factor: float = 1
    decimal_marks: Collection[str] = (".",)
    decimal_point: bool = False


def _not_a_number(text: str) -> CellError:
    return CellError(Message("read.not_a_number", text=quoted(text)), Message("read.plain_number"))


def _parts(plain: str) -> re.Match[str] | None:
    """The digits with their marks, and the unit."""
    return _PARTS.fullmatch(_SPACED_THOUSANDS.sub("", plain))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: `2,5` the comma; `1,250` and a spreadsheet's own number none."""
    proved: set[str] = set()
    for text in texts:
        if not (text.isdigit() or getattr(text, "exact", False)) and (match := _parts(folded(text)[:60])):
            marks = [mark for mark, form in _BY_DECIMAL_MARK.items() if form.fullmatch(match[1])]
            proved.update(marks if len(marks) == 1 else ())
    return proved


def read_number(text: str, column: Column, context: NumberContext) -> float:
    """The value in the column's own unit."""
    units = UNITS.get(column.unit or "", {})
    factor = context.factor
    if units and (stated := getattr(text, "unit", "")):
        if stated not in units:
            problem = Message("read.unknown_unit", unit=quoted(stated))
            raise CellError(problem, Message("read.use_one_of", choices=column.units))
        factor = units[stated]
    plain = folded(text).replace("−", "-") if len(text) <= 60 else ""
    if plain.isascii() and plain.isdigit() and len(plain) < 16:
        value = int(plain) * factor
    elif column.unit == "h" and (duration := _DURATION.fullmatch(plain)):
        if factor < 1 and not duration["s"] and not duration["days"]:
            raise CellError(Message("read.hours_or_minutes", text=quoted(text)), Message("read.plain_number"))
        days, hours, minutes, seconds = map(int, duration.groups("0"))
        value = 24 * days + hours + minutes / 60 + seconds / 3600
    elif (parts := _parts(plain)) and (not parts[2] or parts[2].strip(".") in (units or COUNTS)):
        digits = parts[1]
        factor = units.get(parts[2].strip("."), factor)
        value = _value(digits, _decimal_mark(digits, text, column, factor, context)) * factor
    elif column.ordinal and (labelled := _LABELLED.fullmatch(plain)):  # OP10, or 1 - High
        value = int(labelled[1])
    else:
        value = round(_sum_of_terms(plain, text, column, factor), 9)
    if column.unit == "share" and factor != 1 and 0 < value <= factor and "%" not in plain:
        raise CellError(Message("read.share_or_percent", text=quoted(text)), Message("read.add_percent"))
    # Converting leaves noise, and 1100.0000000000002 mm would be rounded up to 1101.
    return _within_range(value if factor == 1 else round(value, 9), text, column)


def _sum_of_terms(plain: str, text: str, column: Column, factor: float) -> float:
    """Such as `2h30`, `2小时30分钟` or `4' 2 1/2"`: each term in a smaller unit than the last."""
    units = UNITS.get(column.unit or "", {}) | ({"m": 1 / 60} if column.unit == "h" else {})
    plain = _ISO_PERIOD.sub(r"\1", plain).replace(" and ", " ")
    terms = _TERM.findall(plain)
    if not terms or not units or _TERM.sub("", plain):
        raise _not_a_number(text)
    total = 0.0
    last = float("inf")
    for number, above, below, half, unit in terms:
        bare = factor if above and len(terms) == 1 else 1 / 60 if column.unit == "h" and last == 1 else None
        size = units.get(unit) if unit else bare
        if size is None or size >= last:
            raise _not_a_number(text)
        whole = 0.5 if number == "半" else float(number.replace(",", "."))
        total = total + (whole + int(above or 0) / int(below or 1) + 0.5 * bool(half)) * size
        last = size
    return total


def _decimal_mark(digits: str, text: str, column: Column, factor: float, context: NumberContext) -> str:
    possible = [mark for mark, form in _BY_DECIMAL_MARK.items() if form.fullmatch(digits)]
    if not possible:
        raise _not_a_number(text)
    if not (either := _EITHER.fullmatch(digits)) or getattr(text, "exact", False):
        return possible[0]
    written = either[1]
    other = "." if either[1] == "," else ","
    # No tool is a kilometre long, none is measured in microns, and nobody counts in thousandths.
    if column.unit == "mm" and _value(digits, other) * factor > _LONGEST_MM:
        return written
    if len(context.decimal_marks) == 1 and not (column.unit == "mm" and factor == 1 and written == ","):
        return next(iter(context.decimal_marks))
    if written == "." and (context.decimal_point or (column.unit == "h" and factor >= 1)):
        return written
    whole = column.kind == "whole"
    if (column.unit == "mm" and factor == 1) or (whole and not digits.endswith("000")):
        return other
    if context.decimal_point and not whole and column.unit != "h":
        return other
    problem = Message(
        "read.either_number", text=quoted(text), small=_value(digits, written), large=_value(digits, other)
    )
    raise CellError(problem, Message("read.choose_mark"))


def _value(digits: str, mark: str) -> float:
    return float(digits.replace("," if mark == "." else ".", "").replace(",", "."))


def _within_range(value: float, text: str, column: Column) -> float:
    unit = f" {column.unit}" if column.unit not in (None, "share") else ""
    shown = quoted(text)
    if value < column.least or (column.positive and value <= 0):
        hint = Message("read.give_above" if column.positive else "read.give_least", least=column.least, unit=unit)
        raise CellError(Message("read.negative" if value < 0 else "read.too_small", text=shown), hint)
    if value > column.most and column.unit == "share":
        percent = value if value <= 100 else 85
        raise CellError(
            Message("read.over_whole", text=shown), Message("read.give_share", share=percent / 100, percent=percent)
        )
    if value > column.most:
        raise CellError(Message("read.past_limit", text=shown), Message("read.give_most", most=column.most, unit=unit))
    if column.kind == "whole" and value != int(value):
        raise CellError(Message("read.not_whole", text=shown), Message("read.whole_number"))
    return int(value) if column.kind == "whole" else float(value)
