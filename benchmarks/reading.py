"""How fast a plant is read, and how input past each limit is refused.

    python benchmarks/reading.py PLANT [--limits]

PLANT is a folder of clean CSV files. Each reading runs in a process of its own; with --limits (Linux only), under a
cap on memory and processor time.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path

from autoclave_core.errors import InputError
from autoclave_core.io import limits
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.workbook import new_workbook

CAP_BYTES = 2 * 2**30
CAP_SECONDS = 60
LAST_ROW = 1_048_576
SHEET, TEXTS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


def read_once(source: Path) -> None:
    clock, processor = time.perf_counter(), time.process_time()
    try:
        outcome = f"{len(read_plant(source).orders):,} orders"
    except InputError as error:
        outcome = "refused: " + next(line.strip() for line in str(error).splitlines() if line.startswith("  "))
    seconds = time.perf_counter() - clock, time.process_time() - processor
    status = Path("/proc/self/status")
    peak = int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else float("nan")
    print(json.dumps([*seconds, peak, outcome]))


def cap() -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CAP_SECONDS, CAP_SECONDS))


def report(label: str, source: Path, capped: bool = False) -> None:
    command = [sys.executable, __file__, str(source), "--once"]
    run = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap if capped else None)
    if run.returncode:
        print(f"| {label} | | | | FAILED with status {run.returncode}: {run.stderr[-200:]!r} |", flush=True)
    else:
        print("| {} | {:.2f} | {:.2f} | {:.0f} | {} |".format(label, *json.loads(run.stdout)), flush=True)


def speed(folder: Path, scratch: Path) -> None:
    plant = read_plant(folder)
    # The copies wait for their layup, since only one order can be under way on a tool.
    copies = [
        replace(order, name=f"{order.name}-{copy}", next_step=None, tool=None, laid_up=None)
        for copy in range(9)
        for order in plant.orders.values()
    ]
    tenfold = replace(plant, orders={**plant.orders, **{order.name: order for order in copies}})
    report("CSV", folder)
    for label, written, name in (
        ("CSV, ten times the orders", tenfold, "tenfold"),
        ("workbook", plant, "plant.xlsx"),
        ("workbook, ten times the orders", tenfold, "tenfold.xlsx"),
    ):
        write_plant(written, scratch / name)
        report(label, scratch / name)


def extremes(part: str) -> Iterator[tuple[str, Callable[[Path], object]]]:
    """Each way to be too large or nearly so, as a function that puts its orders in a plant's folder."""

    def csv(lines: Iterable[str]) -> Callable[[Path], object]:
        return lambda folder: (folder / "orders.csv").write_text("order,part,quantity\n" + "".join(lines), "utf-8")

    def workbook(member: str, before: bytes, pieces: Iterable[str]) -> Callable[[Path], object]:
        return lambda folder: padded_workbook(folder / "orders.xlsx", part, member, before, pieces)

    def rows(cells: str, last: int) -> Callable[[Path], object]:
        pieces = (f'<row r="{row}">{cells.replace("#", str(row))}</row>' for row in range(3, last + 1))
        return workbook(SHEET, b"</sheetData>", pieces)

    megabyte = " " * limits.MEGABYTE
    yield "CSV at the limit of rows", csv(f"W{n},{part}\n" for n in range(limits.ROWS))
    yield "CSV past the limit of rows", csv(f"W{n},{part}\n" for n in range(4 * limits.ROWS))
    yield "CSV with a fault in every row", csv(f"W{n},X{n}\n" for n in range(limits.ROWS))
    yield "CSV of endless columns", csv(["," * 5 * limits.CELLS, "x"])
    yield "CSV of endless empty lines", csv(["\n" * 5 * limits.CELLS, f"W,{part}"])
    yield "file past its size", csv(repeat(megabyte, 101))
    yield "quantity of a million million", csv([f"W,{part},{10**12}"])
    yield "quantities past the limit of orders", csv(f"W{n},{part},{limits.QUANTITY}\n" for n in range(10_000))
    yield "sheet formatted to its last row", rows("".join(f'<c r="{c}#" s="1"/>' for c in "ABCDEFGHIJ"), LAST_ROW)
    yield "sheet past the limit of rows", rows('<c r="A#"><v>#</v></c><c r="B#"><v>1</v></c>', LAST_ROW)
    blank = '<c r="C#" t="str"><f>IF(A#="","",1)</f><v></v></c>'
    yield "formula that shows nothing, to the last row", rows(blank, LAST_ROW)
    corner = f'<row r="{LAST_ROW}"><c r="XFD{LAST_ROW}"><v>1</v></c></row>'
    yield "stray cell in the far corner", workbook(SHEET, b"</sheetData>", [corner])
    yield "workbook past its unpacked size", workbook(SHEET, b"</sheetData>", repeat(megabyte, 1001))
    yield "workbook past its size of texts", workbook(TEXTS, b"</sst>", repeat(megabyte, 201))
    horizon = "setting,value\nhorizon_start,2027-01-01\nhorizon_end,9027-01-01\n"
    yield "horizon of 7,000 years", lambda folder: (csv([])(folder), (folder / "settings.csv").write_text(horizon))


def padded_workbook(path: Path, part: str, member: str, before: bytes, pieces: Iterable[str]) -> None:
    with new_workbook(path) as book:
        book.add_table("orders", [Column("order"), Column("part")], [("W", part)])
    with zipfile.ZipFile(path) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    head, _, tail = contents.pop(member).partition(before)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
        with archive.open(member, "w") as stream:
            stream.writelines(chain([head], map(str.encode, pieces), [before, tail]))


def past_limits(folder: Path, scratch: Path) -> None:
    for label, put_orders in extremes(next(iter(read_plant(folder).routes))):
        copy = scratch / "extreme"
        copy.mkdir()
        for name in ("settings", "autoclaves", "tools", "routes"):
            shutil.copyfile(folder / f"{name}.csv", copy / f"{name}.csv")
        put_orders(copy)
        report(label, copy, capped=True)
        shutil.rmtree(copy)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plant", type=Path)
    parser.add_argument("--limits", action="store_true", help="try each limit instead of the speed")
    parser.add_argument("--once", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.once:
        read_once(options.plant)
        return
    print("| input | seconds | processor seconds | peak MB | outcome |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        (past_limits if options.limits else speed)(options.plant, Path(scratch))


if __name__ == "__main__":
    main()
