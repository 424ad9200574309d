"""A plan as one formatted workbook, for people to read."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import crew_name
from autoclave_core.io.output import Values
from autoclave_core.io.plan.folder import require_valid
from autoclave_core.io.plan.tables import full_table, summary
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.measures import MEASURES, measure_label
from autoclave_core.io.workbook import new_workbook
from autoclave_core.messages import current_language, default_language, say, words

_SHEETS = ("loads", "placements", "steps", "work", "orders", "unplanned")
_PATTERNS = {"utilisation": "0.0%", "gap": "0.0%", "cost": "0.000", "lower_bound": "0.000"}


def write_plan_workbook(plan: Plan, path: str | PathLike[str], force: bool = False) -> None:
    """In the plant's language, unless the user has chosen one."""
    require_valid(plan)
    plant = plan.plant
    figures = {name: value for name, value in summary(plan).items() if name not in ("format", "simulated", "seconds")}
    items: list[Values] = [
        ("plant", plant.label),
        ("horizon_start", plant.settings.horizon_start),
        ("horizon_end", plant.settings.horizon_end),
        *figures.items(),
        *(("note", note) for note in plan.notes),
        *(("warning", warning) for warning in plant.warnings),
    ]
    with default_language(plant.language), new_workbook(Path(path).expanduser(), force) as workbook:
        headers = [Column(_label(name), kind="text", required=True) for name in ("item", "value")]
        rows = [(_label(name), _shown(name, value)) for name, value in items]
        sheet = workbook.add_table(say("write.sheet_summary"), headers, rows)
        for number, (name, value) in enumerate(items, 1):
            workbook.write(sheet, number, 1, _shown(name, value), _PATTERNS.get(name, "General"))
        for name in _SHEETS + ("decisions",) * bool(plan.decisions):
            columns, values = full_table(plan, name)
            workbook.add_table(
                say(f"write.sheet_{name}"),
                [replace(column, name=_header(column.name)) for column in columns],
                [[_shown(column.name, value) for column, value in zip(columns, row, strict=True)] for row in values],
            )


def _header(column: str) -> str:
    """An order's `loads` are names, unlike the measure of that name."""
    return say("write.column_load") if column == "loads" and current_language() != "en" else _label(column)


def _label(name: str) -> str:
    """In English the names are those of the files and of `plan.table`."""
    if current_language() == "en":
        return name
    return words(measure_label(name)) if name in MEASURES else say(f"write.column_{name}")


def _shown(column: str, value: object) -> object:
    if value is None:
        return None
    if column == "kind":
        return say(f"common.kind_{value}")
    if column in ("status", "rotated") or (column == "method" and value in ("paper", "optimise")):
        return say(f"write.value_{str(value).lower().replace(' ', '_')}")
    return words(crew_name(value) if column == "crew" else value) if isinstance(value, str) else value
