"""A plant's settings, from their table and from overrides."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from datetime import timedelta
from typing import Any, NamedTuple

from autoclave_core.engine.model.plant import Settings
from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing.cells import ParseContext, as_text, read_cell
from autoclave_core.io.parsing.dates import date_orders, read_moment
from autoclave_core.io.parsing.headers import Heading, heading, language_of
from autoclave_core.io.parsing.numbers import decimal_marks
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.plant import SETTINGS
from autoclave_core.io.schema.words import BLANKS, folded, nearest
from autoclave_core.messages import Message

_LAST_YEAR = 2900


class SettingEntry(NamedTuple):
    setting: Heading
    text: str
    place: Place
    decimal_point: bool = True


def table_entries(records: Records) -> dict[str, SettingEntry]:
    entries: dict[str, SettingEntry] = {}
    for row in records.sound:
        with records.at(row, "setting"):
            setting = _setting_named(row["setting"], records.language)
            if first := entries.get(setting.column.name):
                raise CellError(
                    Message("read.set_twice", name=setting.text, row=first.place.row), Message("read.remove_one")
                )
            entries[setting.column.name] = SettingEntry(
                setting, row["value"] or "", records.place_of(row, "value"), records.decimal_point
            )
    return entries


def override_entries(overrides: Mapping[str, object], diagnostics: Diagnostics) -> dict[str, SettingEntry]:
    entries = {}
    place = Place(Message("read.given_settings"))
    for name, value in overrides.items():
        try:
            setting = _setting_named(str(name), "en" if str(name).isascii() else "zh")
            entries[setting.column.name] = SettingEntry(setting, as_text(value), place)
        except CellError as error:
            diagnostics.fault(place, error.problem, error.hint)
    return entries


def _setting_named(text: str, language: str) -> Heading:
    if found := heading(text, SETTINGS):
        return found
    values = {"noun": Message("common.noun_setting"), "name": quoted(text)}
    problem = Message("read.unknown", **values)
    if close := nearest(text, SETTINGS.by_key):
        problem = Message("read.unknown_nearest", nearest=SETTINGS.by_key[close].label(language), **values)
    raise CellError(
        problem, Message("read.use_one_of", choices=[column.label(language) for column in SETTINGS.columns])
    )


def read_values(entries: dict[str, SettingEntry], diagnostics: Diagnostics) -> dict[str, Any]:
    """The entries' values, without those that are faulty. An empty one stands for the default."""
    values: dict[str, Any] = {}
    marks = decimal_marks(entry.text for entry in entries.values() if entry.setting.column.kind == "number")
    moments = []
    for entry in entries.values():
        with suppress(CellError):
            moments += [read_moment(entry.text)] if entry.setting.column.kind == "moment" else []
    for name, entry in sorted(entries.items(), key=lambda item: item[0] != "date_order"):
        column = entry.setting.column
        try:
            if entry.text.strip() and folded(entry.text) not in {*BLANKS, "unknown"}:
                orders = [values["date_order"]] if values.get("date_order") else date_orders(moments)
                language = language_of([entry.setting])
                context = ParseContext(entry.setting.factor, marks, entry.decimal_point, orders, language=language)
                values[name] = read_cell(entry.text, column, context)
            elif column.required:
                raise CellError(Message("read.no_value"), Message("read.write_date"))
            else:
                values[name] = column.default
        except CellError as error:
            diagnostics.fault(entry.place, Message("read.at", place=entry.setting.text, text=error.problem), error.hint)
    return values


def build_settings(
    values: Mapping[str, Any], entries: dict[str, SettingEntry], diagnostics: Diagnostics
) -> Settings | None:
    """None where the horizon is missing or faulty."""
    start = values.get("horizon_start")
    end = values.get("horizon_end")
    if start is None or end is None:
        return None
    entry = entries.get("horizon_end") or entries.get("horizon_start")
    if entry and end <= start:
        diagnostics.fault(
            entry.place, Message("read.horizon_empty", start=start, end=end), Message("read.end_after_start")
        )
    elif entry and (end - start > timedelta(days=limits.HORIZON_DAYS) or end.year > _LAST_YEAR):
        hint = Message("read.shorter_horizon", days=limits.HORIZON_DAYS, year=_LAST_YEAR)
        diagnostics.fault(entry.place, Message("read.horizon_long", start=start, end=end), hint)
    return Settings(**{field.name: values[field.name] for field in fields(Settings) if field.name in values})
