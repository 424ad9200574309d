"""The crews that the steps and autoclaves call for, matched with those that the shifts and absences name."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from autoclave_core.io.diagnostics import CellError, quoted, rows_text
from autoclave_core.io.parsing.names import Register
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.words import EVERY, folded
from autoclave_core.messages import Message


class _Mention(NamedTuple):
    """A row that names a crew, or means the unnamed one."""

    records: Records
    row: Row


def settle_crews(tables: Mapping[str, Records]) -> None:
    """Each crew that is needed must have shifts, unless the plant works round the clock; and each shift a use."""
    shifts, routes, autoclaves, absences = (tables[name] for name in ("shifts", "routes", "autoclaves", "absences"))
    _disown_lone_crews(shifts, routes, autoclaves)
    if not shifts.readable or not all(row.sound for row in shifts.rows):
        return
    needs = [_Mention(routes, row) for row in routes.sound if row["kind"] in ("layup", "demould")]
    needs += [_Mention(autoclaves, row) for row in autoclaves.sound if row["attended"] != "no"]
    mentions = [_Mention(absences, row) for row in absences.sound]
    if shifts.rows:
        _share_out(shifts, {row["crew"] for _, row in needs})
        mentions += needs
        mentions += [_Mention(shifts, row) for row in shifts.rows if row["crew"]]
    elif any(row["crew"] or records is autoclaves for records, row in needs):
        shifts.warn(None, None, Message("read.crews_without_shifts"), Message("read.add_week"))
    _match_with_shifts(shifts, mentions)
    if all(records.readable and all(row.sound for row in records.rows) for records in (routes, autoclaves)):
        _check_called_for(shifts, {row["crew"] for _, row in needs})
    counted = {row["crew"] for row in shifts.rows if row["people"] is not None}
    for row in absences.sound:
        if row["crew"] not in counted:
            absences.warn(row, "people", Message("read.no_head_count"), Message("read.give_head_count"))


def _disown_lone_crews(shifts: Records, routes: Records, autoclaves: Records) -> None:
    """Ignore teams that only the shifts or only the routes list, under a loose header: they may be a mere remark."""
    for one, others in ((shifts, (routes, autoclaves)), (routes, (shifts,))):
        alone = shifts.rows and not any("crew" in other.headings for other in others)
        if alone and any(row["crew"] for row in one.rows) and not one.headings["crew"].exact:
            for column in {"crew", "people"} & one.headings.keys():
                one.disown(column, Message("read.lone_crews"))


def _match_with_shifts(shifts: Records, mentions: list[_Mention]) -> None:
    """Spell each crew as its shifts do, and report those that have none."""
    working = {row["crew"] for row in shifts.rows if row["kind"] == "work"}
    register = Register("crew", shifts.place, sorted(filter(None, working)))
    hint = Message("read.known_crews", crews=[*register.names]) if register.names else Message("read.add_shifts")
    for records, row in mentions:
        crew = row["crew"]
        if crew and (found := register.find(crew)):
            row["crew"] = found
        elif crew not in working and (crew or working or records.table.name == "absences"):
            problem = Message("read.no_shifts", crew=quoted(crew)) if crew else Message("read.no_crew")
            report = records.warn if records is shifts else records.fault
            report(row, "crew", problem, hint)


def _check_called_for(shifts: Records, called: set[str | None]) -> None:
    """Warn of shifts that nothing uses, as those of a mistyped crew."""
    if not called:
        return
    hint = Message("read.crews_in_use", crews=[quoted(crew or "") for crew in sorted(called, key=str)])
    for row in shifts.rows:
        if row["kind"] == "work" and row["crew"] not in called:
            shifts.warn(row, "crew", Message("read.crew_not_called", crew=quoted(row["crew"] or "")), hint)


def _share_out(shifts: Records, called: set[str | None]) -> None:
    """Replace each row that is meant for several crews by one for each."""
    register = Register("crew", shifts.place, sorted(filter(None, called)))
    weekly = [row for row in shifts.rows if row["kind"] == "work" and isinstance(row["day"][0], int)]
    own_dates = {(row["crew"], day) for row in shifts.rows if row["kind"] != "break" for day in row["day"]}
    rows = []
    shared = []
    for row in shifts.rows:
        crews = _crews_meant(row, register, called, weekly)
        if not crews:
            rows.append(row)
            _check_make_up_day(shifts, row, register, own_dates)
            continue
        shared.append(row.number)
        for crew in crews:
            copy = Row(row.number, row | {"crew": crew})
            if row["kind"] != "break" and isinstance(row["day"][0], date):
                copy["day"] = tuple(day for day in row["day"] if (crew, day) not in own_dates)
                if row["kind"] == "work" and row["people"] is None:
                    copy["people"] = _usual_people(copy, weekly)
            if copy["day"]:
                rows.append(copy)
    shifts.rows = rows
    if shared:
        shifts.note(Message("read.for_several_crews", rows=rows_text(shared)))


def _crews_meant(row: Row, register: Register, called: set[str | None], weekly: list[Row]) -> list[str | None]:
    """Return the crews of a row that lists several or is for all. For any other row, return none."""
    text = row["crew"]
    if text and register.find(text):
        return []
    if text and folded(text) in EVERY:
        return sorted(called, key=str)
    if text:
        with suppress(CellError):
            return list(register.several(text))
        return []
    if row["kind"] == "off" or not register.names:
        return []
    working = list(dict.fromkeys(other["crew"] for other in weekly))
    # A working date with no crew is the unnamed crew's alone, if there is such a crew.
    is_make_up_day = isinstance(row["day"][0], date) and None not in called and None not in working
    return working if row["kind"] == "break" or is_make_up_day else []


def _check_make_up_day(shifts: Records, row: Row, register: Register, own_dates: set[tuple[str | None, date]]) -> None:
    """Warn where a working date is the unnamed crew's alone, and the named crews have no row for it."""
    day = row["day"][0]
    if row["crew"] or row["kind"] != "work" or isinstance(day, int) or not register.names:
        return
    if all((crew, day) not in own_dates for crew in register.names):
        shifts.warn(row, "crew", Message("read.unnamed_crew_only"), Message("read.star_for_all"))


def _usual_people(row: Row, weekly: list[Row]) -> int | None:
    """Return the least head count of the crew's weekly shifts that start at this time, or else of them all."""
    own = [other for other in weekly if other["crew"] == row["crew"]]
    same_start = [other for other in own if other["start"] == row["start"]]
    return min((other["people"] for other in same_start or own if other["people"] is not None), default=None)
