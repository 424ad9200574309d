"""The gap between two loads of one autoclave."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from autoclave_core.engine.model.plan import Load
    from autoclave_core.engine.model.plant import Changeover, Plant


class Gap(NamedTuple):
    """The least time between two loads, and its cost.

    A `listed` gap is a row of `changeovers`: it lies directly before the later load, and needs the autoclave.
    Any other is `changeover_h`, which passes after the earlier load whatever the autoclave does.
    """

    minutes: int
    cost: float
    listed: bool

    @property
    def lead(self) -> int:
        """The minutes before the later load for which the autoclave must be in use."""
        return self.minutes if self.listed else 0


class ChangeoverTable:
    def __init__(self, plant: Plant) -> None:
        self._rows = {(row.autoclave, row.before, row.after): row for row in plant.changeovers}
        self.usual = Gap(plant.settings.changeover_minutes, 0, listed=False)

    def row(self, autoclave: str, before: str | None, after: str | None) -> Changeover | None:
        """Return the row for this change of program. One that names the autoclave wins."""
        if before is None or after is None:
            return None
        return self._rows.get((autoclave, before, after)) or self._rows.get((None, before, after))

    def gap(self, autoclave: str, before: str | None, after: str | None) -> Gap:
        """Return the gap between a load of one program and a load of the next."""
        row = self.row(autoclave, before, after)
        return Gap(row.minutes, row.cost, listed=True) if row else self.usual


@dataclass(frozen=True, slots=True)
class TimedGap:
    """The gap before one load of a plan, on the clock."""

    load: Load
    program_before: str | None
    gap: Gap
    start: datetime
    end: datetime


def gaps_of(plant: Plant, loads: Iterable[Load]) -> Iterator[TimedGap]:
    """Yield the gap before each load, earliest first. With no load before it, the usual gap has no length."""
    table = ChangeoverTable(plant)
    programs = {name: autoclave.last_program for name, autoclave in plant.autoclaves.items()}
    ends = last_ends(plant)
    for load in sorted(loads, key=lambda load: load.start):
        before = programs.get(load.autoclave)
        gap = table.gap(load.autoclave, before, load.program)
        length = timedelta(minutes=gap.minutes)
        if gap.listed:
            yield TimedGap(load, before, gap, load.start - length, load.start)
        elif end := ends.get(load.autoclave):
            yield TimedGap(load, before, gap, end, end + length)
        else:
            yield TimedGap(load, before, gap, load.start, load.start)
        programs[load.autoclave] = load.program
        ends[load.autoclave] = load.end


def last_ends(plant: Plant) -> dict[str, datetime]:
    """Return when each autoclave's load before the horizon ends, where that is known."""
    ends = {name: autoclave.last_end for name, autoclave in plant.autoclaves.items() if autoclave.last_end}
    for load in plant.running_loads:
        ends[load.autoclave] = max(load.end, ends.get(load.autoclave, load.end))
    return ends
