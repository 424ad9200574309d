"""A study's tables as people read them: in their language, and with the range over seeds beside each mean."""

from collections.abc import Collection

import polars as pl

from autoclave_core.comparison.scoreboard import Comparison
from autoclave_core.comparison.sentences import Totals, duration
from autoclave_core.explaining.labels import label
from autoclave_core.io.schema.measures import MEASURES, measure_label, measure_text
from autoclave_core.messages import say, words
from autoclave_core.views.text import in_plant_language

_COMPARED = "loads utilisation autoclave_hours cures_planned cures_unplanned late_orders cost"
_NAMES = ("plan", "scenario", "verdict", "limit", "limits")


def in_words(table: pl.DataFrame, generated: Collection[str] = ()) -> pl.DataFrame:
    """A study's or what-if's table with its plans, scenarios, verdicts and limits in the current language.

    For a what-if, give `results.changes` as `generated`.
    """
    return table.with_columns(
        pl.Series(name, [value and words(label(value, generated)) for value in table[name]], pl.String)
        for name in _NAMES
        if name in table
    )


def heading(column: str) -> str:
    return words(measure_label(column)).capitalize() if column in MEASURES else say(f"chart.column_{column}")


def reading(row: Totals, column: str, *, spread: bool = True) -> str:
    if column == "planning_seconds":
        return words(duration(row[column]))
    if row[column] is None:
        return ""
    measure = "cost" if column in ("lower_bound", "running_cost") else column
    mean, least, most = (measure_text(measure, row.get(column + end, row[column])) for end in ("", "_min", "_max"))
    return say("chart.mean_and_range", mean=mean, least=least, most=most) if spread and least != most else mean


def by_row(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with its measures as text, and every column under its heading."""
    rows = frame.to_dicts()
    return pl.DataFrame(
        {
            heading(name): [reading(row, name) for row in rows] if name in MEASURES else frame[name]
            for name in frame.columns
        }
    )


def by_plan(frame: pl.DataFrame) -> pl.DataFrame:
    """A column for each plan, and a row for each measure that any of them has."""
    columns = [name for name in (*_COMPARED.split(), "lower_bound", "planning_seconds") if name in frame]
    readings = {column: [reading(row, column) for row in frame.to_dicts()] for column in columns}
    rows = [(heading(column), *texts) for column, texts in readings.items() if any(texts)]
    return pl.DataFrame(rows, schema=[" ", *in_words(frame)["plan"]], orient="row")


@in_plant_language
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
    return "\n".join([say("chart.plans_for", name=comparison.plant.label), table, *map(words, comparison.findings())])
