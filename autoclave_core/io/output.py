"""Rows of values as a CSV file or a polars frame."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.schema.columns import Column

if TYPE_CHECKING:
    import polars as pl

Values = Sequence[Any]


def csv_bytes(header: Iterable[str], rows: Iterable[Values]) -> bytes:
    lines = [list(header), *([as_text(value) for value in row] for row in rows)]
    # Before Python 3.13, a carriage return in a cell is quoted only if it is part of the line ending.
    ending = "\r\n" if any("\r" in "".join(cells) for cells in lines) else "\n"
    stream = io.StringIO()
    csv.writer(stream, lineterminator=ending).writerows(lines)
    text = stream.getvalue()
    # Excel needs the byte-order mark to see UTF-8, and plain ASCII is better off without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def frame(columns: Sequence[Column], rows: Sequence[Values]) -> pl.DataFrame:
    import polars as pl

    types = {"whole": pl.Int64(), "number": pl.Float64(), "moment": pl.Datetime("us")}
    schema = {
        column.name: types.get(column.kind, pl.Boolean() if column.name == "rotated" else pl.String())
        for column in columns
    }
    return pl.DataFrame(rows, schema=schema, orient="row")
