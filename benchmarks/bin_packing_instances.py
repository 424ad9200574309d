"""The CLASS two-dimensional bin-packing instances (Berkey and Wang 1987; Martello and Vigo 1998), as plants."""

import csv
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import polars as pl

from autoclave_core import Plant, read_plant


class Instance(NamedTuple):
    name: str
    group: int
    bin: tuple[int, int]
    items: list[tuple[int, int]]
    best_known: int


def read_instances(folder: Path) -> Iterator[Instance]:
    """From `Class_*.2bp`, and `best_known.csv` with the columns `name` and `best_rotation`."""
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        best = {row["name"]: int(row["best_rotation"]) for row in csv.DictReader(file)}
    for path in sorted(folder.glob("Class_*.2bp")):
        lines = (line.split() for line in path.read_text(encoding="utf-8").splitlines() if line.strip())
        for header in lines:
            count, index = int(next(lines)[0]), int(next(lines)[0])
            sides = [(int(line[0]), int(line[1])) for line in (next(lines) for _ in range(count + 1))]
            name = f"{path.name}_{count}_{index}"
            yield Instance(name, int(header[0]), sides[0], sides[1:], best[name])


def as_plant(instance: Instance) -> Plant:
    """A bin is a load of one autoclave, an item is a tool with one order, and there is time for every load."""
    names = [f"I{number}" for number in range(len(instance.items))]
    lengths, widths = zip(*instance.items, strict=True)
    start = datetime(2027, 1, 4)
    horizon = [str(start), str(start + timedelta(hours=2 * len(names)))]
    route = {"part": names, "step": 10, "kind": "cure", "hours": 1, "program": "P", "tools": names}
    tables = {
        "settings": {"setting": ["horizon_start", "horizon_end"], "value": horizon},
        "autoclaves": {"autoclave": ["A"], "length_mm": instance.bin[0], "width_mm": instance.bin[1]},
        "tools": {"tool": names, "length_mm": lengths, "width_mm": widths},
        "routes": route,
        "orders": {"order": names, "part": names},
    }
    return read_plant({name: pl.DataFrame(columns) for name, columns in tables.items()})
