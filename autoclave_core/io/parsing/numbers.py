"""Numbers, whichever marks part their thousands and decimals, and whatever unit follows them."""

import re
from collections.abc import Iterable

from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import UNITS, folded

_PARTS = re.compile(r"([-+]?[\d.,' ]*\d[.,]?(?:e[-+]?\d{1,3})?) ?([^\d\s]*)")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_BY_DECIMAL_MARK = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?"),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?"),
}
_DURATION = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")


def _not_a_number(text: str) -> CellError:
    return CellError(f"{quoted(text)} is not a number", "Write a plain number, such as 12 or 2.5.")


def _split(text: str) -> tuple[str, str]:
    """The digits with their marks, and the unit."""
    match = _PARTS.fullmatch(folded(text).replace("−", "-")) if len(text) <= 60 else None
    if not match:
        raise _not_a_number(text)
    return _SPACED_THOUSANDS.sub("", match[1]), match[2]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: `2,5` proves the comma, `1,250` nothing."""
    proved: set[str] = set()
    for text in texts:
        if not text.isdigit() and (match := _PARTS.fullmatch(folded(text)[:60])):
            marks = [mark for mark, form in _BY_DECIMAL_MARK.items() if form.fullmatch(match[1])]
            proved.update(marks if len(marks) == 1 else ())
    return proved


def read_number(text: str, column: Column, factor: float = 1, marks: Iterable[str] = ".") -> float:
    """The value in the column's own unit. `factor` converts the header's unit; `marks` may be the decimal mark."""
    if text.isascii() and text.isdigit() and len(text) < 16:
        value = int(text) * factor
    elif column.unit == "h" and (duration := _DURATION.fullmatch(folded(text))):
        if factor < 1 and not duration[3]:
            raise CellError(f"{quoted(text)} could be hours or minutes", "Write a plain number in the header's unit.")
        value = int(duration[1]) + int(duration[2]) / 60 + int(duration[3] or 0) / 3600
    else:
        digits, unit = _split(text)
        units = UNITS.get(column.unit or "", {})
        if unit and unit not in units:
            raise _not_a_number(text)
        factor = units.get(unit, factor)
        value = _value(digits, _decimal_mark(digits, text, column, factor, set(marks))) * factor
    if column.unit == "share" and factor != 1 and 0 < value <= factor and "%" not in folded(text):
        raise CellError(f"{quoted(text)} could be a share or a percentage", "Write it with its sign, such as 85%.")
    # Converting leaves noise, and 1100.0000000000002 mm would be rounded up to 1101.
    return _within_range(value if factor == 1 else round(value, 9), text, column)


def _decimal_mark(digits: str, text: str, column: Column, factor: float, marks: set[str]) -> str:
    possible = [mark for mark, form in _BY_DECIMAL_MARK.items() if form.fullmatch(digits)]
    if not possible:
        raise _not_a_number(text)
    if not (either := _EITHER.fullmatch(digits)):
        return possible[0]
    written, other = either[1], "." if either[1] == "," else ","
    # Nobody counts in thousandths or measures a tool in microns, and none is a kilometre long.
    if column.unit == "mm" and factor >= 1000:
        return written
    if (column.kind == "whole" or (column.unit == "mm" and factor == 1)) and len(marks) > 1:
        return other
    if len(marks) == 1:
        return next(iter(marks))
    raise CellError(
        f"{quoted(text)} could be {_value(digits, written):g} or {_value(digits, other):g}",
        "Write it with no thousands mark, and with more or fewer than three decimals.",
    )


def _value(digits: str, mark: str) -> float:
    return float(digits.replace("," if mark == "." else ".", "").replace(",", "."))


def _within_range(value: float, text: str, column: Column) -> float:
    unit = f" {column.unit}" if column.unit not in (None, "share") else ""
    if value < column.least or (column.positive and value <= 0):
        bound = f"above 0{unit}" if column.positive else f"of {column.least:,}{unit} or more"
        raise CellError(f"{quoted(text)} is {'negative' if value < 0 else 'too small'}", f"Give a number {bound}.")
    if value > column.most and column.unit == "share":
        meant = f"{value / 100:g} or {value:g}%" if value <= 100 else "0.85 or 85%"
        raise CellError(f"{quoted(text)} is more than the whole layer", f"Give a share, such as {meant}.")
    if value > column.most:
        raise CellError(f"{quoted(text)} is past the limit", f"Give at most {column.most:,}{unit}.")
    if column.kind == "whole" and value != int(value):
        raise CellError(f"{quoted(text)} is not a whole number", "Write a whole number.")
    return int(value) if column.kind == "whole" else float(value)
