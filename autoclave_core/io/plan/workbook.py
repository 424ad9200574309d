"""A plan as one formatted workbook, for people to read."""

from os import PathLike
from pathlib import Path

from autoclave_core.engine.model.plan import Plan
from autoclave_core.io.output import Values
from autoclave_core.io.plan.folder import require_valid
from autoclave_core.io.plan.tables import full_table, summary
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.workbook import new_workbook

_SHEETS = ("loads", "placements", "steps", "orders", "unplanned")
_PATTERNS = {"utilisation": "0.0%", "gap": "0.0%", "cost": "0.000", "lower_bound": "0.000"}


def write_plan_workbook(plan: Plan, path: str | PathLike[str]) -> None:
    require_valid(plan)
    plant = plan.plant
    figures = {name: value for name, value in summary(plan).items() if name not in ("format", "simulated", "seconds")}
    rows: list[Values] = [
        ("plant", plant.name + " (simulated data)" * plant.settings.simulated),
        ("horizon_start", plant.settings.horizon_start),
        ("horizon_end", plant.settings.horizon_end),
        *figures.items(),
        *(("note", note) for note in plan.notes),
        *(("warning", warning) for warning in plant.warnings),
    ]
    with new_workbook(Path(path).expanduser()) as workbook:
        sheet = workbook.add_table(
            "summary", [Column(name, kind="text", required=True) for name in ("item", "value")], rows
        )
        for number, (name, value) in enumerate(rows, 1):
            workbook.write(sheet, number, 1, value, _PATTERNS.get(name, "General"))
        for name in _SHEETS + ("decisions",) * bool(plan.decisions):
            workbook.add_table(name, *full_table(plan, name))
