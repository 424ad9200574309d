"""Each limit refuses with its figure. Those that take large files to reach are lowered here."""

import pytest

from autoclave_core.io import limits
from tests.io.sample import CLEAN, TEXTS


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        ("orders", ",,2,", ",,1000000000000,", "at most 10,000"),
        ("orders", "W3,", "".join(f"X{n},RIB,,,,10000\n" for n in range(60)) + "W3,", "limit of 500,000"),
        ("orders", "W2", "W" * 2000, "1 to 1,000 characters"),
        ("orders", "W2", "W" * 200_000, "a cell of endless length"),
        ("settings", "2020-06-27", "2024-06-27", "at most 1,100 days"),
        ("settings", "2020-", "9999-", "before the year"),
        ("tools", "1250", "1000001", "at most 1,000,000 mm"),
        ("routes", "2.5", "1e9", "at most 100,000 h"),
    ],
    ids=lambda value: value[:20],
)
def test_values_past_a_limit(copy, table, old, new, expected):
    copy.change(table, old, new).refused(expected)


@pytest.mark.parametrize(
    ("limit", "workbook", "expected"),
    [
        ("ROWS", False, "limit of 1,000 rows"),
        ("ROWS", True, "limit of 1,000 rows"),
        ("CELLS", False, "limit of 1,000 cells"),
        ("CELLS", True, "limit of 1,000 cells"),
        ("FILE_BYTES", False, "MB, past the limit"),
        ("UNPACKED_BYTES", True, "unpacks to"),
        ("SHARED_TEXT_BYTES", True, "has texts or styles of"),
    ],
)
def test_files_past_a_limit(copy, monkeypatch, limit, workbook, expected):
    rows = [["order", "part"], *([f"W{number}", "RIB"] for number in range(1200))]
    copy.as_workbook("orders", rows) if workbook else copy.put("orders", "\n".join(map(",".join, rows)))
    monkeypatch.setattr(limits, limit, 1000)
    assert copy.refused("orders.", expected).count("Mend") == 1


def test_a_csv_saved_from_a_sheet_formatted_to_its_last_row(copy):
    assert copy.put("orders", TEXTS["orders"] + ",,,,,,,,,,,,\r\n" * 1_048_572).read() == CLEAN
