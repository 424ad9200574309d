"""Clean plants, from each kind of source."""

import shutil
import zipfile
from dataclasses import replace
from datetime import UTC, date, datetime

import pandas as pd
import polars as pl
import pytest

from autoclave_core.engine.model import plant as model
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.io.plant.reader import read_plant, source_files, with_settings
from tests.io.sample import CLEAN, STORED, TEXTS, refusal, rows_of, save_workbook


def june(day, hour=0, minute=0):
    return datetime(2020, 6, day, hour, minute)


def test_every_column_of_a_format_1_plant_reaches_the_model():
    assert CLEAN.settings == model.Settings(june(20), june(27), 2.5, 0.5, 0.85, 8, 50, False, 0.3, 12, 1.5, True)
    layers = model.Layer(1, 7000, 2500, 900), model.Layer(2, 5600, 2000, 450)
    assert CLEAN.autoclaves["13-1"] == model.Autoclave("13-1", layers, 20, 24, 4000, 1)
    assert CLEAN.autoclaves["13-2"] == model.Autoclave("13-2", (model.Layer(1, 4500, 2000),), load_cost=0.75)
    assert CLEAN.tools["007"] == model.Tool("007", 1100, 600, 1, 1, "across", 200, 60)
    assert CLEAN.tools["12"] == model.Tool("12", 900, 700)
    assert CLEAN.routes["SKIN"][1] == model.Step(20, "cure", 6, "P1", ("T1", "T2"), ("13-2", "13-1"), 72)
    assert list(CLEAN.orders.values()) == [
        model.Order("W1", "SKIN", 1, None, june(23, 23, 59), None, 20, "T1", june(19, 14)),
        model.Order("W2", "SKIN", 2, june(22, 8), june(25, 23, 59), 5),
        model.Order("W3/1", "RIB", release=june(21)),
        model.Order("W3/2", "RIB", release=june(21)),
    ]
    assert CLEAN.packages == (
        model.Package("F1", "13-1", (model.PackagePlace("SKIN", "T2"), model.PackagePlace("RIB"))),
    )
    assert CLEAN.availability == (model.Period("autoclave", "13-2", june(20), june(26)),)
    assert CLEAN.downtime == (model.Period("tool", "T2", june(24, 8), june(24, 16)),)
    assert CLEAN.shifts[-3:] == (model.Shift(4, 480, 0), model.Shift(5, 1320, 360), model.Shift(date(2020, 6, 25)))
    assert CLEAN.manual_plan[0] == model.ManualEntry("M1", "13-1", june(22, 12), "W1", "T1", 20)
    assert CLEAN.warnings == ()


def test_a_workbook_is_named_after_its_file(tmp_path):
    plant = read_plant(save_workbook(tmp_path / "north.xlsx", {table: rows_of(table) for table in TEXTS}))
    assert (plant, plant.name) == (CLEAN, "north")


def test_a_folder_may_mix_files(copy):
    copy.as_workbook("orders").without("tools", "racks")
    save_workbook(copy.path / "master data.xlsx", {"tools": rows_of("tools"), "racks": rows_of("racks")})
    (copy.path / "shifts.csv").rename(copy.path / "03_Shifts.TXT")
    (copy.path / "photo.png").write_bytes(b"")
    assert copy.read() == CLEAN
    names = set(source_files(copy.path))
    assert {"orders.xlsx", "master data.xlsx", "03_Shifts.TXT", "routes.csv"} <= names
    assert "photo.png" not in names


def test_a_zip_of_a_folder(copy, tmp_path):
    packed = shutil.make_archive(tmp_path / "upload", "zip", tmp_path, copy.path.name)
    assert read_plant(packed) == CLEAN


def test_a_zip_with_names_in_a_chinese_code_page(tmp_path):
    path = tmp_path / "plant.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for table, text in TEXTS.items():
            archive.writestr(f"{table.replace('orders', 'XXXX')}.csv", text)
    path.write_bytes(path.read_bytes().replace(b"XXXX", "订单".encode("gbk")))
    assert read_plant(path) == CLEAN


@pytest.mark.parametrize(
    "load",
    [
        lambda path: pl.read_csv(path, infer_schema=False),
        lambda path: pl.scan_csv(path, try_parse_dates=True, schema_overrides={"tool": pl.String}),
        lambda path: pd.read_csv(path, dtype={"tool": str}),
        lambda path: pd.read_csv(path, dtype=str, index_col=0),
    ],
)
def test_frames(load):
    assert read_plant({table: load(STORED / "plant" / f"{table}.csv") for table in TEXTS}) == CLEAN


def test_frames_may_hold_lists_and_dates_and_come_with_plain_settings():
    frames = {table: CLEAN.table(table) for table in TEXTS}
    frames["routes"] = frames["routes"].with_columns(pl.col("tools").str.split("|"))
    frames["orders"] = frames["orders"].to_pandas().assign(due=lambda orders: orders["due"].dt.normalize())
    frames["settings"] = vars(CLEAN.settings)
    assert read_plant(frames) == CLEAN


def test_sizes_and_seconds_are_rounded_to_the_safe_side(copy):
    copy.change("tools", "1250,800", "1249.2,799.9").change("autoclaves", "7000,2500", "7000.9,2500.5")
    copy.change("orders", "06-22 08:00", "06-22 07:59:01").change("orders", "06-19 14:00", "06-19 14:00:59")
    copy.change("downtime", "08:00,2020-06-24 16:00", "08:00:40,2020-06-24 15:59:10")
    copy.change("availability", "06-20 00:00,2020-06-26 00:00", "06-19 23:59:10,2020-06-26 00:00:40")
    assert copy.read() == CLEAN


def test_an_order_book_may_be_empty_or_impossible(copy):
    copy.change("tools", "2350,1100", "90000,1100").change("orders", "2020-06-19", "2019-06-19")
    copy.change("orders", "2020-06-21", "2031-06-21").change("orders", "2020-06-25", "9999-12-31")
    assert len(copy.read().orders) == 4
    assert copy.without("manual_plan").put("orders", "order,part\n").read().orders == {}


def test_overrides_may_fix_or_replace_the_settings(copy):
    assert read_plant(copy.change("settings", "0.85", "85").path, {"max_area_share": "85%"}) == CLEAN
    assert read_plant(copy.without("settings").path, vars(CLEAN.settings)) == CLEAN


def test_with_settings():
    changes = {"changeover (min)": "90", "max_parts_per_layer": None, "keep_packages": True}
    expected = replace(CLEAN.settings, changeover_h=1.5, max_parts_per_layer=None, keep_packages=True)
    assert with_settings(CLEAN, changes) == replace(CLEAN, settings=expected)
    with pytest.raises(InputError) as raised:
        with_settings(CLEAN, {"clearence_mm": 1, "horizon_start": june(28)})
    misspelt, horizon = (fault.problem for fault in raised.value.faults)
    assert (misspelt.values["nearest"], horizon.code) == ("clearance_mm", "read.horizon_empty")


def test_parse_moment():
    assert parse_moment("2020年6月20日 8:00") == parse_moment(datetime(2020, 6, 20, 8, 0, 30)) == june(20, 8)
    for bad in ("soon", "03/04/2027", datetime(2020, 6, 20, tzinfo=UTC)):
        with pytest.raises(InputError):
            parse_moment(bad)


def test_sources_that_are_no_plant(tmp_path):
    refusal(tmp_path / "absent", "no_such_path")
    refusal(tmp_path, "no_tables")
    refusal(STORED / "plant" / "orders.csv", "one_table")
    refusal(pl.DataFrame(), "no_source")
    refusal({"orders": "orders.csv"}, "not_a_frame", "table_missing")


def test_reading_changes_nothing(copy):
    def state():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in copy.path.iterdir()}

    copy.as_workbook("tools")
    before = state()
    copy.read()
    assert state() == before
