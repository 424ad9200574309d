"""Shifts from their records: short days, breaks and make-up days become the plain shifts that a plant holds."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from itertools import permutations

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plant import UNNAMED_CREW, Shift
from autoclave_core.io.diagnostics import quoted, rows_text
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.words import BLANKS, SHIFT_KINDS, WEEKDAYS, folded, key
from autoclave_core.messages import Message


@dataclass(frozen=True, eq=False)
class _Entry:
    """What one row says of one day. Times are minutes from that day's midnight; a day off has none between them."""

    row: Row
    day: int | date
    start: int
    end: int
    people: int | None

    @property
    def crew(self) -> str:
        return self.row["crew"] or UNNAMED_CREW

    @property
    def off(self) -> bool:
        return self.start == self.end

    @property
    def breadth(self) -> int:
        """How many days its row covers."""
        return len(self.row["day"])

    def overlaps(self, other: "_Entry") -> bool:
        return self.start < other.end and other.start < self.end

    def holds(self, other: "_Entry") -> bool:
        return self.start <= other.start and other.end <= self.end

    def shift(self) -> Shift:
        if self.off:
            return Shift(self.day, None, None, self.crew, self.people)
        return Shift(self.day, self.start, self.end % DAY, self.crew, self.people)


_Calendar = dict[tuple[str, int | date], list[_Entry]]  # by crew and day


def settle_shift_kinds(records: Records) -> None:
    """Give each row its kind: `work`, `break` or `off`. Where no word tells, a row with times is work."""
    for row in records.sound:
        word = row["kind"] or ""
        timed = row["start"] is not None or row["end"] is not None
        kind = SHIFT_KINDS.meanings.get(key(word))
        if kind is None:
            kind = "work" if timed else "off"
            if word and folded(word) not in BLANKS:
                taken = SHIFT_KINDS.spell(kind, records.language)
                problem = Message("read.unknown_shift_kind", word=quoted(word), kind=taken)
                records.warn(row, "kind", problem, Message("read.map_words"))
        row["kind"] = "off" if kind == "break" and not timed else kind
        needs_times = timed or (kind == "work" and isinstance(row["day"][0], int))
        if row["kind"] == "off":
            if row["start"] != row["end"]:
                records.warn(row, "kind", Message("read.off_with_times"), Message("read.clear_times_or_kind"))
            row.update(start=None, end=None)
        elif needs_times and None in (row["start"], row["end"]):
            empty = "start" if row["start"] is None else "end"
            records.fault(row, empty, Message("read.empty_cell"), Message("read.both_times"))


def build_shifts(records: Records) -> tuple[Shift, ...]:
    entries = [_entry(row, day) for row in records.sound for day in row["day"]]
    calendar: _Calendar = defaultdict(list)
    for entry in entries:
        if entry.row["kind"] != "break":
            calendar[entry.crew, entry.day].append(entry)
    for crew_and_day, same_day in calendar.items():
        calendar[crew_and_day] = _without_replaced(records, same_day)
    _check_days_off(records, calendar)
    _check_zero_times(records)
    for entry in entries:
        if entry.row["kind"] == "break" and isinstance(entry.day, int):
            _cut_break(records, calendar, entry)
    for entry in entries:
        if entry.row["kind"] == "work" and entry.off:
            _give_usual_hours(records, calendar, entry)
    for entry in entries:
        if entry.row["kind"] == "break" and isinstance(entry.day, date):
            _cut_break(records, calendar, entry)
    shifts = tuple(entry.shift() for entry in _in_order(records, calendar))
    if shifts and not any(isinstance(shift.day, int) and shift.start is not None for shift in shifts):
        records.warn(None, None, Message("read.no_weekday"), Message("read.add_week"))
    elif entries and not shifts:
        records.fault(None, None, Message("read.no_weekday"), Message("read.add_week"))
    return shifts


def _entry(row: Row, day: int | date) -> _Entry:
    if row["start"] is None:
        return _Entry(row, day, 0, 0, row["people"])
    minutes = (row["end"] - row["start"]) % DAY or DAY
    return _Entry(row, day, row["start"], row["start"] + minutes, row["people"])


def _in_order(records: Records, calendar: _Calendar) -> list[_Entry]:
    """Return the entries in the order of their rows, and of the days in each row."""
    places = {(row.number, day): index for row in records.sound for index, day in enumerate(row["day"])}
    entries = [entry for same_day in calendar.values() for entry in same_day]
    return sorted(entries, key=lambda entry: (entry.row.number, places[entry.row.number, entry.day]))


def _without_replaced(records: Records, entries: list[_Entry]) -> list[_Entry]:
    """Return one crew's entries for one day, without those that a row for fewer days replaces. Warn of the doubtful."""
    # A roster has a row for each person, so like entries are compared only once.
    alike: dict[tuple[int, int, int, bool], list[_Entry]] = defaultdict(list)
    for entry in entries:
        alike[entry.start, entry.end, entry.breadth, entry.people is None].append(entry)
    replaced = set()
    for group, other_group in permutations(alike.values(), 2):
        if _replaces(records, group[0], other_group[0], alone=len(alike) == 2):
            replaced.update(other_group)
    return [entry for entry in entries if entry not in replaced]


def _replaces(records: Records, entry: _Entry, other: _Entry, alone: bool) -> bool:
    """Return whether the entry takes the other's place. `alone` is whether the day has just these two."""
    if entry.off or other.off:
        return entry.breadth < other.breadth
    adds_nothing = other.holds(entry) and other.people is None
    if entry.breadth < other.breadth and adds_nothing:
        problem = Message("read.shift_replaces", row=other.row.number)
        if alone and entry.start == other.start:
            records.note(Message("read.at", place=rows_text([entry.row.number]), text=problem))
        else:
            records.warn(entry.row, "day", problem, Message("read.own_rows_for_day"))
        return True
    if entry.breadth < other.breadth and entry.overlaps(other) and entry.start <= other.start:
        problem = Message("read.shift_adds", row=other.row.number)
        records.warn(entry.row, "day", problem, Message("read.own_rows_for_day"))
    elif entry.breadth == other.breadth and adds_nothing and not entry.holds(other):
        problem = Message("read.shift_within", row=other.row.number)
        records.warn(entry.row, "day", problem, Message("read.mark_break"))
    return False


def _check_days_off(records: Records, calendar: _Calendar) -> None:
    """Warn of a day off that is worked all the same. On a date, a crew's own rows rightly win over one for all."""
    worked = {}
    for (crew, day), entries in calendar.items():
        for entry in entries:
            if entry.row["kind"] == "work":
                worked[crew, day] = entry
                if isinstance(day, int):
                    worked[UNNAMED_CREW, day] = entry
    for crew_and_day, entries in calendar.items():
        for entry in entries:
            if entry.row["kind"] == "off" and crew_and_day in worked:
                problem = Message("read.day_off_worked", row=worked[crew_and_day].row.number)
                records.warn(entry.row, "day", problem, Message("read.change_one"))


def _check_zero_times(records: Records) -> None:
    """Warn of 00:00 to 00:00 among a crew's other times, since calendars write a day off so."""
    timed = [row for row in records.sound if row["kind"] == "work" and row["start"] is not None]
    # A calendar that is cut at each midnight has 00:00 in every row, and does mean the whole day.
    crews_with_others = {row["crew"] for row in timed if (row["start"] and row["end"]) or row["end"] == DAY}
    for row in timed:
        if row["start"] == row["end"] == 0 and row["crew"] in crews_with_others:
            records.warn(row, "end", Message("read.zero_times"), Message("read.empty_or_24"))


def _usual(calendar: _Calendar, entry: _Entry, weekday: int) -> list[_Entry]:
    """Return the crew's shifts of that weekday, moved to the entry's row and day."""
    usual = calendar.get((entry.crew, weekday), [])
    return [replace(shift, row=entry.row, day=entry.day) for shift in usual if not shift.off]


def _give_usual_hours(records: Records, calendar: _Calendar, entry: _Entry) -> None:
    """Give a working date with no times the shifts of its weekday, or else of the crew's first day of the week."""
    same_day = calendar[entry.crew, entry.day]
    if entry not in same_day or isinstance(entry.day, int):
        return
    same_day.remove(entry)
    if any(not other.off for other in same_day):
        return
    for weekday in (entry.day.weekday(), *range(7)):
        if usual := _usual(calendar, entry, weekday):
            same_day += usual
            problem = Message("read.usual_hours", day=WEEKDAYS.spell(weekday, records.language))
            records.warn(entry.row, "start", problem, Message("read.give_own_times"))
            return
    records.fault(entry.row, "start", Message("read.empty_cell"), Message("read.both_times"))


def _cut_break(records: Records, calendar: _Calendar, pause: _Entry) -> None:
    shifts = calendar.get((pause.crew, pause.day), [])
    is_holiday = any(entry.off for entry in calendar.get((UNNAMED_CREW, pause.day), []))
    if not shifts and isinstance(pause.day, date) and not is_holiday:
        shifts = _usual(calendar, pause, pause.day.weekday())
    left = []
    for shift in shifts:
        # What follows such a break would be a shift of the next day, and be lost if that is a holiday.
        past_midnight = shift.end > DAY + pause.start or DAY <= pause.end < shift.end
        if past_midnight:
            records.warn(pause.row, "start", Message("read.break_past_midnight"), Message("read.split_shift"))
        if past_midnight or not shift.overlaps(pause):
            left.append(shift)
            continue
        if shift.start < pause.start:
            left.append(replace(shift, end=pause.start))
        if pause.end < shift.end:
            left.append(replace(shift, start=pause.end))
    if shifts:
        calendar[pause.crew, pause.day] = left or [replace(pause, start=0, end=0)]
