"""A comparison's tables as people read them: with units, and with the range over seeds beside each mean."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from autoclave_core.study.comparison.scoreboard import Comparison
from autoclave_core.study.comparison.sentences import Totals, duration, number


class Measure(NamedTuple):
    title: str
    unit: str
    text: Callable[[float], str]


MEASURES = {
    "loads": Measure("Loads", "loads", number),
    "utilisation": Measure("Area utilisation", "share of the area fired", "{:.1%}".format),
    "autoclave_hours": Measure("Autoclave time", "hours", "{:,.0f} h".format),
    "cures_planned": Measure("Cures planned", "cures", number),
    "cures_unplanned": Measure("Cures unplanned", "cures", number),
    "late_orders": Measure("Late orders", "orders", number),
    "cost": Measure("Cost", "cost units", "{:,.2f}".format),
    "lower_bound": Measure("Lower bound", "cost units", "{:,.2f}".format),
    "planning_seconds": Measure("Planning time", "seconds", duration),
}


def reading(row: Totals, column: str, *, spread: bool = True) -> str:
    text = MEASURES[column].text
    if row[column] is None:
        return "unknown" if column == "planning_seconds" else ""
    least, most = (text(row.get(f"{column}_{end}", row[column])) for end in ("min", "max"))
    return text(row[column]) + f" ({least} to {most})" * (spread and least != most)


def by_row(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with its measures as text under their titles."""
    rows = frame.to_dicts()
    return pl.DataFrame(
        {
            MEASURES[column].title if column in MEASURES else column.capitalize(): [
                reading(row, column) if column in MEASURES else str(row[column]) for row in rows
            ]
            for column in frame.columns
        }
    )


def by_plan(frame: pl.DataFrame) -> pl.DataFrame:
    """A column for each plan, and a row for each measure that any of them has."""
    readings = {column: [reading(row, column) for row in frame.to_dicts()] for column in MEASURES if column in frame}
    rows = [(MEASURES[column].title, *texts) for column, texts in readings.items() if any(texts)]
    return pl.DataFrame(rows, schema=[" ", *frame["plan"]], orient="row")


def comparison_text(comparison: Comparison) -> str:
    with pl.Config(
        tbl_formatting="NOTHING",
        tbl_hide_dataframe_shape=True,
        tbl_hide_column_data_types=True,
        tbl_rows=-1,
        tbl_cols=-1,
        tbl_width_chars=-1,
        fmt_str_lengths=80,
    ):
        table = str(by_plan(comparison.table()))
    label = " (simulated data)" if comparison.plant.settings.simulated else ""
    return "\n".join([f"Plans for {comparison.plant.name}{label}", table, *comparison.findings()])
