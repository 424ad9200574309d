"""A plant's settings, from their table and from overrides."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import timedelta
from typing import Any, NamedTuple

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plant import Settings
from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing.cells import ParseContext, as_text, read_cell
from autoclave_core.io.parsing.column_reader import likely_marks
from autoclave_core.io.parsing.dates import date_orders
from autoclave_core.io.parsing.headers import Heading, heading
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.plant import SETTINGS
from autoclave_core.io.schema.words import BLANKS, folded, nearest

_LAST_YEAR = 2900


class Entry(NamedTuple):
    setting: Heading
    text: str
    place: Place
    separator: str | None = None


def table_entries(records: Records) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for row in records.sound:
        with records.at(row, "setting"):
            setting = _setting_named(row["setting"])
            if first := entries.get(setting.column.name):
                raise CellError(f"{setting.column.name} is also set in row {first.place.row}", "Keep one of the two.")
            entries[setting.column.name] = Entry(
                setting, row["value"] or "", records.place_of(row, "value"), records.separator
            )
    return entries


def override_entries(overrides: Mapping[str, object], diagnostics: Diagnostics) -> dict[str, Entry]:
    entries = {}
    place = Place("the settings given for this run")
    for name, value in overrides.items():
        try:
            setting = _setting_named(str(name))
            entries[setting.column.name] = Entry(setting, as_text(value), place)
        except CellError as error:
            diagnostics.fault(place, error.problem, error.hint)
    return entries


def _setting_named(text: str) -> Heading:
    if found := heading(text, SETTINGS):
        return found
    close = nearest(text, SETTINGS.by_key)
    hint = f"; the nearest is {SETTINGS.by_key[close].name}" if close else ""
    raise CellError(f"there is no setting {quoted(text)}{hint}", f"Use one of: {', '.join(SETTINGS.by_name)}.")


def read_values(entries: dict[str, Entry], diagnostics: Diagnostics) -> dict[str, Any]:
    """The entries' values, without those that are faulty. An empty one stands for the default."""
    values: dict[str, Any] = {}
    numbers = [entry.text for entry in entries.values() if entry.setting.column.kind == "number"]
    orders = date_orders(entry.text for entry in entries.values() if entry.setting.column.kind == "moment")
    for name, entry in sorted(entries.items(), key=lambda item: item[0] != "date_order"):
        column = entry.setting.column
        try:
            if entry.text.strip() and folded(entry.text) not in {*BLANKS, "unknown"}:
                stated = values.get("date_order")
                context = ParseContext(
                    entry.setting.factor, likely_marks(numbers, entry.separator), [stated] if stated else orders
                )
                values[name] = read_cell(entry.text, column, context)
            elif column.required:
                raise CellError("it has no value", "Give a moment, such as 2027-03-01 08:00.")
            else:
                values[name] = column.default
        except CellError as error:
            diagnostics.fault(entry.place, f"{name}: {error.problem}", error.hint)
    return values


def build_settings(values: Mapping[str, Any], entries: dict[str, Entry], diagnostics: Diagnostics) -> Settings | None:
    """None where the horizon is missing or faulty."""
    start, end = values.get("horizon_start"), values.get("horizon_end")
    if start is None or end is None:
        return None
    entry = entries.get("horizon_end") or entries.get("horizon_start")
    horizon = f"the horizon from {stamp(start)} to {stamp(end)}"
    if entry and end <= start:
        diagnostics.fault(entry.place, f"{horizon} is empty", "Put horizon_end after horizon_start.")
    elif entry and (end - start > timedelta(days=limits.HORIZON_DAYS) or end.year > _LAST_YEAR):
        hint = f"Plan at most {limits.HORIZON_DAYS:,} days, before the year {_LAST_YEAR}."
        diagnostics.fault(entry.place, f"{horizon} is past the limit", hint)
    return Settings(**{field.name: values[field.name] for field in fields(Settings) if field.name in values})
