"""Reading a plant's records: as a plant is read, but with closed orders, a run log, and perhaps no routes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from autoclave_core.day_by_day import MORNING
from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.engine.model.plausibility import doubts
from autoclave_core.io.diagnostics import Diagnostics, Place, quoted
from autoclave_core.io.parsing.headers import language_of
from autoclave_core.io.parsing.names import Register, copies, split_list, tidy
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.parsing.source_index import SourceIndex
from autoclave_core.io.plant.actuals import build_actuals
from autoclave_core.io.plant.choices import PlantMapping, read_choices
from autoclave_core.io.plant.layouts import find_mapping, read_mapped
from autoclave_core.io.plant.reader import Source, located_source, plant_name, read_tables
from autoclave_core.io.plant.references import check_unique, resolve
from autoclave_core.io.plant.settings import override_entries, read_values, table_entries
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.messages import Message

MOST_CLASSES = 8  # a column of the tool list with more values than this describes tools, and does not group them
_OF_EVERY_RUN = ("autoclave", "program", "start", "end")
_NEED_ROUTES = ("packages", "changeovers")
_FINISH_NAMES = (
    "实际完工时间 实际完工日期 实际完成时间 实际完成日期 完工日期 完工时间 完成日期 完成时间 入库日期 actual_finish "
    "actual_finish_date actual_end actual_end_date actual_completion completion_date completed_on date_completed "
    "finish_date finished finished_on"
)
_CLOSING_NAMES = "closed_on closed_date date_closed close_date 关闭日期 结案日期"


@dataclass(frozen=True)
class PlantRecords:
    """`plant` has the equipment, the calendar and any routes, but no orders yet.

    `given` has the settings that the records state. `tool_texts` has, by header and then by tool, the tool list's
    columns that a plant does not use, such as a material or a part number.
    """

    plant: Plant
    given: frozenset[str]
    log: tuple[Actual, ...]
    counts_pieces: bool  # the log has a column of quantities
    orders: Mapping[str, Row]
    tool_copies: Mapping[str, list[str]]
    tool_texts: Mapping[str, Mapping[str, str]]
    deferred: bool  # it has tables that can be read only once there are routes

    def tools_naming(self, part: str) -> list[str]:
        """Return the tools whose row in the tool list has the part in a cell of its own, or else mentions it."""
        mention = re.compile(rf"(?<![0-9A-Za-z-]){re.escape(part)}(?![0-9A-Za-z]|-\w)")
        columns = [{tool: tool for tool in self.tool_copies}, *self.tool_texts.values()]
        cells = [cell for column in columns for cell in column.items()]
        named = [tool for tool, text in cells if part in split_list(text)]
        return list(dict.fromkeys(named or (tool for tool, text in cells if mention.search(text))))

    def tool_classes(self) -> dict[str, list[str]]:
        """Return each tool's values in the columns that sort the tools into a few groups."""
        classes: dict[str, list[str]] = defaultdict(list)
        for column in self.tool_texts.values():
            values = set(filter(None, column.values()))
            is_grouping = 1 < len(values) <= min(MOST_CLASSES, len(column) / 2)
            if is_grouping and not any(value[0].isdigit() for value in values):
                for tool, text in column.items():
                    for copy in self.tool_copies[tool]:
                        classes[copy] += split_list(text)
        return classes


def read_plant_records(source: Source, settings: Mapping[str, object]) -> PlantRecords:
    """Read the records. With no horizon given, it is the days of the run log."""
    located = located_source(source)
    diagnostics = Diagnostics()
    match = find_mapping(located, None, diagnostics) if isinstance(located, Path) else None
    mapping = match.fitted if match and match.sure else PlantMapping()
    index = SourceIndex(located, diagnostics, mapping.sheets)
    own = read_choices(index, mapping)

    def read(table: Table, date_order: str | None = None) -> Records:
        if table.name in index.offers:
            return read_mapped(table, index, own.get(table.name, {}), mapping.tables.get(table.name), date_order)
        if table.name != "settings":
            name = "run_log" if table.name == "actuals" else table.name
            problem = Message("read.table_missing", name=name, chinese=table.label("zh"))
            diagnostics.fault(Place(Message("read.the_tables")), problem, Message("read.add_table"))
        return Records(diagnostics, table, table.name)

    entries = table_entries(read(TABLES["settings"])) | override_entries(settings, diagnostics)
    entries = {name: entry for name, entry in entries.items() if entry.text.strip()}
    date_order = read_values(entries, diagnostics).get("date_order")
    orders = read(_closed_orders_table(), date_order)
    check_unique(orders, ("order",))
    for row in orders.rows:
        # A date alone is no release at midnight, which would give the planner hours that no replay has.
        if row["release"] and row["release"].time() == time():
            row["release"] = datetime.combine(row["release"].date(), MORNING)
    log = read(_run_log_table(), date_order)
    actuals = _read_log(log, orders)
    diagnostics.language = log.language
    subject = quoted(plant_name(located))
    diagnostics.raise_faults(subject)

    horizon = {name: moment for name, moment in _days_of(actuals).items() if name not in entries}
    absent = [name for name in ("routes", "settings") if name not in index.offers]
    blank = ["orders", "actuals", "manual_plan", *absent, *(name for name in _NEED_ROUTES if name in index.offers)]
    tables: dict[str, Records] = {}
    plant = read_tables(source, tables, {**settings, **horizon}, mapping=mapping, instead=_blank_tables(blank))

    register = Register("autoclave", tables["autoclaves"].place, plant.autoclaves)
    for row in log.rows:
        resolve(log, row, "autoclave", register)
    diagnostics.raise_faults(subject)
    tools = tables["tools"]
    warnings = dict.fromkeys((*plant.warnings, *diagnostics.warnings))
    headings = (found for table in (log, orders, tools, tables["autoclaves"]) for found in table.headings.values())
    plant = replace(
        plant,
        warnings=tuple(warning for warning in warnings if warning not in doubts(plant)),
        header_language=language_of(headings),
    )
    return PlantRecords(
        plant,
        frozenset(entries),
        tuple(replace(row, autoclave=register.one(row.autoclave or "")) for row in actuals),
        "quantity" in log.headings,
        {row["order"]: row for row in orders.rows},
        {row["tool"]: copies(row["tool"], row["quantity"]) for row in tools.rows},
        _unused_texts(tools),
        deferred=any(name in index.offers for name in _NEED_ROUTES),
    )


def with_deferred_tables(source: Source, plant: Plant) -> Plant:
    """Return the plant with the records' packages and changeovers, which name its parts and programs."""
    instead = _blank_tables(["orders", "actuals", "manual_plan"])
    instead |= {name: plant.table(name) for name in ("settings", "routes", "tools")}
    whole = read_tables(source, {}, instead=instead)
    return replace(plant, packages=whole.packages, changeovers=whole.changeovers)


def _closed_orders_table() -> Table:
    """Return the table of orders as a past period has it: a status closes no row, and the log may name the parts."""
    changes: dict[str, dict[str, Any]] = {
        "part": {"required": False},
        "finished_at": {"spellings": f"{TABLES['orders'].by_name['finished_at'].spellings} {_FINISH_NAMES}"},
        "status": {"name": "order_status", "kind": "text", "words": None},
    }
    changes["finished_at"]["loose_names"] = _CLOSING_NAMES
    changes["status"]["spellings"] = f"{TABLES['orders'].by_name['status'].spellings} status"
    return _changed(TABLES["orders"], changes)


def _run_log_table() -> Table:
    changes: dict[str, dict[str, Any]] = {name: {"seconds_nearest": True} for name in ("start", "end")}
    table = _changed(TABLES["actuals"], changes)
    quantity = replace(TABLES["orders"].by_name["quantity"], added=True)
    return replace(table, extras=(*table.extras, quantity))


def _changed(table: Table, changes: Mapping[str, Mapping[str, Any]]) -> Table:
    return replace(
        table,
        columns=tuple(replace(column, **changes.get(column.name, {})) for column in table.columns),
        extras=tuple(replace(column, **changes.get(column.name, {})) for column in table.extras),
    )


def _blank_tables(names: Iterable[str]) -> dict[str, pl.DataFrame]:
    return {name: pl.DataFrame(schema=dict.fromkeys(sorted(TABLES[name].needed), pl.String)) for name in names}


def _read_log(log: Records, orders: Records) -> tuple[Actual, ...]:
    """Return a record for each piece in each run, and report the runs that do not say where and when they ran."""
    if not log.readable or not log.headers:
        return ()
    if missing := [log.header(name) for name in (*_OF_EVERY_RUN, "order") if name not in log.headings]:
        problem = Message("read.columns_missing", columns=missing, count=len(missing))
        log.fault(None, None, problem, Message("read.add_or_map"))
        return ()
    log.rows = [row for row in log.rows for _ in range(row["quantity"] or 1)]
    actuals = build_actuals(log, {row["order"] for row in orders.rows})
    for row in log.sound:
        for column in _OF_EVERY_RUN:
            if not row[column]:
                log.fault(row, column, Message("read.empty_cell"), Message("read.fill_in"))
    if not any(row.outcome == "ran" and row.order for row in actuals) and not log.diagnostics.faults:
        log.fault(None, None, Message("history.no_good_run"), Message("read.export_again"))
    return actuals


def _days_of(log: Iterable[Actual]) -> dict[str, datetime]:
    moments = [moment for row in log for moment in (row.start, row.end) if moment]
    return {
        "horizon_start": datetime.combine(min(moments).date(), time()),
        "horizon_end": datetime.combine(max(moments).date() + timedelta(days=1), time()),
    }


def _unused_texts(tools: Records) -> dict[str, dict[str, str]]:
    cells_by_row = dict(tools.lines)
    return {
        f"{position} {tools.headers[position]}": {
            row["tool"]: tidy(cells_by_row[row.number][position]) for row in tools.rows
        }
        for position in tools.ignored
    }
