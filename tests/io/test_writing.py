"""Writing is all or nothing; and the plant writer and the template."""

import errno
from dataclasses import replace
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.atomic import write_files
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.tables import PLANT_TABLES
from autoclave_core.io.plant.template import write_template
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from tests.io.sample import CLEAN, refusal, rows_of

OLD = {"a.csv": b"old a", "b.csv": b"old b", "mine.txt": b"mine"}
NEW = {"a.csv": b"new a", "b.csv": b"new b", "c.csv": b"new c"}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def fail(monkeypatch, method, name, error):
    real = getattr(Path, method)

    def failing(path, argument):
        if path.name == name:
            raise error
        return real(path, argument)

    monkeypatch.setattr(Path, method, failing)


def test_other_files_stay(tmp_path):
    write_files(tmp_path, OLD)
    write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD | NEW


def test_a_file_open_in_excel(tmp_path, monkeypatch):
    write_files(tmp_path, OLD)
    fail(monkeypatch, "replace", "b.csv", PermissionError(errno.EACCES, "in use", str(tmp_path / "b.csv")))
    with pytest.raises(InputError, match=r"b\.csv is open in Excel"):
        write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_an_interrupt_puts_the_old_files_back(tmp_path, monkeypatch):
    write_files(tmp_path, OLD)
    fail(monkeypatch, "replace", "c.csv", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD


@pytest.mark.parametrize("inner", ["", "new folder"])
def test_a_full_disk(tmp_path, monkeypatch, inner):
    write_files(tmp_path, OLD)
    fail(monkeypatch, "write_bytes", "b.csv", OSError(errno.ENOSPC, "no space"))
    with pytest.raises(InputError, match="the disk is full"):
        write_files(tmp_path / inner, NEW)
    assert contents(tmp_path) == OLD


def test_files_and_folders_in_each_others_way(tmp_path):
    (tmp_path / "a.csv").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a folder"):
        write_files(tmp_path, NEW)
    with pytest.raises(InputError, match="Nothing was written"):
        write_files(tmp_path / "file", NEW)
    assert contents(tmp_path) == {"a.csv": False, "file": b""}


def test_a_written_plant_keeps_its_quantities_and_no_table_of_an_earlier_one(copy):
    smaller = replace(CLEAN, downtime=(), packages=())
    write_plant(smaller, copy.path)
    assert copy.read() == smaller
    assert "W3,RIB,3,2020-06-21 00:00,,2," in (copy.path / "orders.csv").read_text()


def test_a_plant_is_written_only_in_known_forms(tmp_path):
    with pytest.raises(InputError, match=r"ends in \.xlsx"):
        write_plant(CLEAN, tmp_path / "plant.ods")
    with pytest.raises(InputError, match="en, zh"):
        write_plant(CLEAN, tmp_path, "fr")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_template_asks_for_what_is_missing_and_reads_once_filled(tmp_path, language):
    path = tmp_path / "template.xlsx"
    write_template(path, language)
    assert "Warning" not in refusal(path, "horizon_start: it has no value", "it lists no autoclave")
    book = openpyxl.load_workbook(path)
    sheets = {name: book[TABLES[name].label(language)] for name in PLANT_TABLES}
    for name, sheet in sheets.items():
        for number, row in enumerate(rows_of(name)[1:], 2):
            for column, text in enumerate(row, 1):
                if text and (name, column) != ("settings", 1):
                    sheet.cell(number, column, text)
    sheets["orders"]["E2"] = date(2020, 6, 23)
    book.save(path)
    plant = read_plant(path)
    assert (plant, plant.warnings) == (CLEAN, ())
    tools = sheets["tools"]
    assert (tools["A1"].comment.text, tools.column_dimensions["A"].number_format) == (
        TABLES["tools"].columns[0].help(language),
        "@",
    )
    assert {"en": '"any,along,across"', "zh": '"任意,纵向,横向"'}[language] in [
        rule.formula1 for rule in tools.data_validations.dataValidation
    ]
    assert sheets["settings"].max_row == len(SETTINGS.columns) + 1
