"""Each limit refuses with its figure. Those that take large files to reach are lowered here."""

import pytest

from autoclave_core.io import limits
from tests.io.sample import CLEAN, TEXTS, said


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        ("orders", ",,2,", ",,1000000000000,", ("give_most", 10_000)),
        ("orders", "W3,", "".join(f"X{n},RIB,,,,10000\n" for n in range(60)) + "W3,", ("too_many_copies", 500_000)),
        ("orders", "W2", "W" * 2000, ("name_length", 1000)),
        ("orders", "W2", "W" * 200_000, ("open_quote", 3)),
        ("settings", "2020-06-27", "2024-06-27", ("shorter_horizon", 1100)),
        ("settings", "2020-", "9999-", ("shorter_horizon", 2900)),
        ("tools", "1250", "1000001", ("give_most", 1_000_000)),
        ("routes", "2.5", "1e9", ("give_most", 100_000)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_values_past_a_limit(copy, table, old, new, expected):
    code, figure = expected
    assert figure in said(copy.change(table, old, new).refused().message)[code].values()


@pytest.mark.parametrize(
    ("limit", "workbook", "expected"),
    [
        ("ROWS", False, "too_many_rows"),
        ("ROWS", True, "too_many_rows"),
        ("CELLS", False, "too_many_cells"),
        ("CELLS", True, "too_many_cells"),
        ("FILE_BYTES", False, "too_large"),
        ("UNPACKED_BYTES", True, "unpacks_too_large"),
        ("SHARED_TEXT_BYTES", True, "texts_too_large"),
    ],
)
def test_files_past_a_limit(copy, monkeypatch, limit, workbook, expected):
    rows = [["order", "part"], *([f"W{number}", "RIB"] for number in range(1200))]
    copy.as_workbook("orders", rows) if workbook else copy.put("orders", "\n".join(map(",".join, rows)))
    monkeypatch.setattr(limits, limit, 1000)
    assert copy.fault() == (None, None, expected)


def test_a_csv_saved_from_a_sheet_formatted_to_its_last_row(copy):
    assert copy.put("orders", TEXTS["orders"] + ",,,,,,,,,,,,\r\n" * 1_048_572).read() == CLEAN
