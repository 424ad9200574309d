"""Shifts from their records, and the crews that the other tables call for."""

from collections.abc import Mapping

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plant import UNNAMED_CREW, Shift
from autoclave_core.io.diagnostics import quoted
from autoclave_core.io.parsing.names import Register
from autoclave_core.io.parsing.records import Records
from autoclave_core.messages import Message


def build_shifts(records: Records) -> tuple[Shift, ...]:
    shifts = []
    for row in records.sound:
        start, end = row["start"], row["end"]
        if (start is None) != (end is None):
            empty = "start" if start is None else "end"
            records.fault(row, empty, Message("read.empty_cell"), Message("read.both_times"))
        shifts += [
            Shift(day, start, end and end % DAY, row["crew"] or UNNAMED_CREW, row["people"]) for day in row["day"]
        ]
    if shifts and not any(isinstance(shift.day, int) and shift.start is not None for shift in shifts):
        records.warn(None, None, Message("read.no_weekday"), Message("read.add_week"))
    return tuple(shifts)


def settle_crews(tables: Mapping[str, Records]) -> None:
    """Each crew that is needed must have shifts, unless the plant works round the clock."""
    shifts, routes, autoclaves, absences = (tables[name] for name in ("shifts", "routes", "autoclaves", "absences"))
    # Before there were crews, a plant's shifts or routes could list its teams as a mere remark.
    for one, others in ((shifts, (routes, autoclaves)), (routes, (shifts,))):
        alone = shifts.rows and not any("crew" in other.headings for other in others)
        if alone and any(row["crew"] for row in one.rows) and not one.headings["crew"].exact:
            for column in {"crew", "people"} & one.headings.keys():
                one.disown(column, Message("read.lone_crews"))
    if not all(row.sound for row in shifts.rows):
        return
    working = {row["crew"] for row in shifts.rows if row["start"] is not None}
    register = Register("crew", shifts.place, sorted(filter(None, working)))
    needs = [(routes, row) for row in routes.sound if row["kind"] in ("layup", "demould")]
    needs += [(autoclaves, row) for row in autoclaves.sound if row["attended"] != "no"]
    needs += [(shifts, row) for row in shifts.rows if row["crew"]]
    for records, row in [*(needs if shifts.rows else ()), *((absences, row) for row in absences.sound)]:
        if row["crew"] and (found := register.find(row["crew"])):
            row["crew"] = found
        elif row["crew"] not in working and (row["crew"] or working or records is absences):
            problem = Message("read.no_shifts", crew=quoted(row["crew"])) if row["crew"] else Message("read.no_crew")
            hint = (
                Message("read.known_crews", crews=[*register.names]) if register.names else Message("read.add_shifts")
            )
            (records.warn if records is shifts else records.fault)(row, "crew", problem, hint)
    counted = {row["crew"] for row in shifts.rows if row["people"] is not None}
    for row in absences.sound:
        if row["crew"] not in counted:
            absences.warn(row, "people", Message("read.no_head_count"), Message("read.give_head_count"))
