"""What a spreadsheet's number format says that a number is."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache

from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.parsing.names import DateCell

# Formats that workbooks give by number alone; those from 27 up are the East Asian ones.
BUILT_IN = {
    **dict.fromkeys((14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 55, 56), "hh:mm"),
    **dict.fromkeys((9, 10), "0%"),
    22: "yyyy-mm-dd hh:mm",
}
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?!h+\])[^\]]*\]|general|red|am/pm')


@lru_cache(maxsize=256)
def _code(pattern: str) -> str:
    return _LITERALS.sub("", pattern.lower()).partition(";")[0].strip()


def shown(number: float, pattern: str, from_1904: bool) -> str:
    """The number as text: a date, a time, a percentage or a code with leading zeros if its format makes it one."""
    code = _code(pattern)
    has_time = "h" in code or "s" in code
    has_date = "y" in code or "d" in code or ("m" in code and not has_time)
    if (has_date or has_time) and 0 <= number < 2_900_000 + 58_466 * (not from_1904):
        elapsed = timedelta(seconds=round(number * 86400))
        if number <= 1 or (not has_date and number < 10_000):
            return as_text(elapsed)
        moment = datetime(*((1904, 1, 1) if from_1904 else (1899, 12, 30))) + elapsed
        return moment_shown(moment, has_time)
    if "%" in code:
        return f"{as_text(round(number * 100, 10))}%"
    text = as_text(float(f"{number:.15g}"))  # the digits that a spreadsheet shows, without a formula's noise
    return text.zfill(len(code)) if set(code) == {"0"} and text.isdigit() else text


def moment_shown(moment: datetime, has_time: bool) -> DateCell:
    """Midnight is a time only where the cell shows it; else the cell holds a day."""
    return DateCell(as_text(moment if has_time or moment.time() != time() else moment.date()))
