"""Whatever the input, the reader gives a plant or an InputError; and what is written reads back the same."""

import math
import tempfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import ParseContext, as_text, parse_moment, read_cell
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.tables import PLANT_TABLES
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.planning import plan
from autoclave_core.resources import EXAMPLES
from tests.io.sample import TEXTS, Copy, rows_of
from tests.support.strategies import plants

COLUMNS = [column for table in (SETTINGS, *TABLES.values()) for column in table.columns]
PIECES = [
    *"0123456789 -+.,:/|e%²٣５年月日\n\x00",
    "2020",
    "9999",
    "12",
    "31",
    "24:00",
    "Jan",
    "Mon",
    "pm",
    "m",
    "T1",
    "nan",
]
CELLS = st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=12)
TRUE_CELLS = st.sampled_from(sorted({cell for table in TEXTS for row in rows_of(table) for cell in row}))
POSITION = st.integers(0, 10_000)


@settings(max_examples=300)
@given(CELLS.filter(str.strip), st.sampled_from([".", ",", ".,"]))
def test_a_cell_gives_a_value_in_range_or_an_input_error(text, marks):
    for column in COLUMNS:
        with suppress(InputError):
            value = read_cell(text, column, ParseContext(decimal_marks=marks))
            assert value is not None
            if column.kind in ("whole", "number"):
                assert math.isfinite(value)
                assert column.least <= value <= column.most


@given(
    st.datetimes(datetime(1950, 1, 1), datetime(2200, 1, 1)),
    st.sampled_from(["%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M:00", "%Y-%m-%dT%H:%M", "%d %b %Y %I:%M %p", "%B %d, %Y %H:%M"]),
)
def test_a_moment_reads_the_same_in_any_form(moment, form):
    assert parse_moment(moment.strftime(form)) == moment.replace(second=0, microsecond=0)


@given(st.floats(0, 1e9))
def test_a_number_reads_the_same_in_any_form(number):
    column = TABLES["tools"].by_name["weight_kg"]
    assert read_cell(as_text(number), column, ParseContext()) == number
    english = f"{number:,.3f}"
    assert read_cell(english, column, ParseContext()) == round(number, 3)
    german = english.translate(str.maketrans(",.", ".,"))
    assert read_cell(german, column, ParseContext(decimal_marks=",")) == round(number, 3)


@given(CELLS)
def test_a_tidy_name_stays_as_it_is(text):
    assert tidy(tidy(text)) == tidy(text)


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from(list(TEXTS)), POSITION, POSITION, TRUE_CELLS | CELLS), min_size=1, max_size=3)
)
def test_tables_with_wrong_cells_give_an_input_error_or_a_plant_that_can_be_planned(damage):
    tables = {table: rows_of(table) for table in TEXTS}
    for table, row, column, text in damage:
        cells = tables[table][row % len(tables[table])]
        cells[column % len(cells)] = text
    with suppress(InputError):
        frames = {t: pl.DataFrame(rows, orient="row") for t, rows in tables.items()}
        plant = read_plant(frames)
        assert plan(plant, "paper").cost >= 0


def damaged(data, cuts):
    for position, length, filling in cuts:
        at = position * len(data) // 10_001
        data = data[:at] + filling + data[at + length :]
    return data


CUTS = st.lists(st.tuples(POSITION, st.sampled_from([0, 1, 5, 10_000]), st.binary(max_size=5)), min_size=1, max_size=3)


@given(st.sampled_from(list(TEXTS)), CUTS)
def test_a_damaged_csv_gives_a_plant_or_an_input_error(table, cuts):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        assert Copy(Path(folder) / "plant").put(table, damaged(TEXTS[table].encode(), cuts)).read().autoclaves


@settings(max_examples=40)
@given(CUTS)
def test_a_damaged_workbook_gives_a_plant_or_an_input_error(cuts):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        path = Path(folder) / "plant.xlsx"
        path.write_bytes(damaged((EXAMPLES / "worked_example_zh.xlsx").read_bytes(), cuts))
        assert read_plant(path).autoclaves


@settings(max_examples=40)
@given(plants(), st.sampled_from(["folder", "book.xlsx"]), st.sampled_from(["en", "zh"]))
def test_a_plant_written_and_read_back_is_the_same(plant, name, language):
    assert read_plant({table: plant.table(table) for table in PLANT_TABLES}) == plant
    with tempfile.TemporaryDirectory() as folder:
        write_plant(plant, Path(folder) / name, language)
        assert read_plant(Path(folder) / name) == plant
