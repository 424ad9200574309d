"""Tables handed over in Python, as polars or pandas frames."""

import math
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

from autoclave_core.io.diagnostics import CellError
from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.sources.sheet import Sheet, check_size, filled_lines
from autoclave_core.messages import Message


def read_frame(frame: Any) -> Sheet:
    """Rows are numbered as they would be in a file, the header being row 1."""
    library = type(frame).__module__.partition(".")[0]
    if library == "polars" and hasattr(frame, "lazy"):
        frame = frame.lazy().collect()
        check_size(len(frame), math.prod(frame.shape))
        columns = [[series.name, *series.to_list()] for series in frame]
    elif library == "pandas" and hasattr(frame, "columns"):
        check_size(len(frame), math.prod(frame.shape))
        columns = _pandas_columns(frame)
    elif isinstance(frame, Mapping) and not any(isinstance(value, list) for value in frame.values()):
        columns = [["setting", *frame], ["value", *frame.values()]]
    else:
        raise CellError(Message("read.not_a_frame", kind=type(frame).__name__), Message("read.give_frame"))
    rows = ([as_text(value) for value in row] for row in zip(*columns, strict=True))
    return Sheet(filled_lines(rows), Message("read.in_python"), decimal_point=True)


def _pandas_columns(frame: Any) -> list[list[Any]]:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = []
    for name, series in frame.items():
        values: list[Any] = [
            None if missing else value for value, missing in zip(series.tolist(), series.isna(), strict=True)
        ]
        # pandas has no type for a date, so a column that is all midnights is a column of dates.
        if all(isinstance(value, datetime) and value.time() == time() for value in values if value is not None):
            values = [value and value.date() for value in values]
        columns.append([name, *(value.tolist() if hasattr(value, "tolist") else value for value in values)])
    return columns
