"""The plant writer and the template."""

from dataclasses import replace
from datetime import date

import openpyxl
import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.tables import PLANT_TABLES
from autoclave_core.io.plant.template import write_template
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from tests.io.sample import CLEAN, TEXTS, refusal, rows_of


def test_a_written_plant_keeps_its_quantities_and_no_table_of_an_earlier_one(copy):
    smaller = replace(CLEAN, downtime=(), packages=())
    write_plant(smaller, copy.path, force=True)
    assert copy.read() == smaller
    assert "W3,RIB,3,2020-06-21 00:00,,2," in (copy.path / "orders.csv").read_text()


def test_a_plant_is_written_only_in_known_forms(tmp_path):
    with pytest.raises(InputError, match=r"plant\.ods"):
        write_plant(CLEAN, tmp_path / "plant.ods")
    with pytest.raises(InputError, match="en, zh"):
        write_plant(CLEAN, tmp_path, "fr")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_template_asks_for_what_is_missing_and_reads_once_filled(tmp_path, language):
    path = tmp_path / "template.xlsx"
    write_template(path, language)
    assert refusal(path)
    book = openpyxl.load_workbook(path)
    sheets = {name: book[TABLES[name].label(language)] for name in PLANT_TABLES}
    values = dict(rows_of("settings")[1:])
    for number, setting in enumerate(SETTINGS.columns, 2):
        sheets["settings"].cell(number, 2, values.get(setting.name) or None)
    for name in TEXTS.keys() - {"settings"}:
        header, *rows = rows_of(name)
        for number, row in enumerate(rows, 2):
            for column, text in zip(header, row, strict=True):
                sheets[name].cell(number, list(TABLES[name].by_name).index(column) + 1, text or None)
    sheets["orders"]["E2"] = date(2020, 6, 23)
    book.save(path)
    plant = read_plant(path)
    assert plant == replace(CLEAN, settings=replace(CLEAN.settings, overrun=0.2))
    assert plant.warnings == ()
    tools = sheets["tools"]
    assert (tools["A1"].comment.text, tools.column_dimensions["A"].number_format) == (
        TABLES["tools"].columns[0].help(language),
        "@",
    )
    assert {"en": '"any,along,across"', "zh": '"任意,纵向,横向"'}[language] in [
        rule.formula1 for rule in tools.data_validations.dataValidation
    ]
    assert sheets["settings"].max_row == len(SETTINGS.columns) + 1
