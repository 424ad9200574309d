"""Crews and changeovers as the kernel's arrays."""

from collections.abc import Mapping

import numpy as np

from autoclave_core.engine.optimiser.kernel.records.fields import FAR, Array
from autoclave_core.engine.optimiser.kernel.records.plant import ChangeoverRecord
from autoclave_core.engine.scheduling.crews import Crew
from autoclave_core.engine.scheduling.timing import Timing

LONGEST = FAR // 4  # durations are cut to this, so that their sums fit 32 bits
MOST_PEOPLE = 30_000  # within 16 bits


def kernel_minute(timing: Timing, minute: int) -> int:
    return max(-FAR, min(minute - timing.start, FAR))


def crew_order(timing: Timing) -> dict[str, int]:
    """The crews with head counts come first, as only they have rows in `people`."""
    crews = timing.idle_crews
    return {name: index for index, name in enumerate(sorted(crews, key=lambda name: not crews[name].limited))}


def crew_arrays(timing: Timing) -> dict[str, Array]:
    free = timing.free_crews()
    crews = [free[name] for name in crew_order(timing)]
    length = max([timing.end, *(crew.work.spans[-1][1] for crew in crews if crew.work.spans)]) - timing.start + 1
    working = np.zeros((len(crews), length), bool)
    for row, crew in zip(working, crews, strict=True):
        for start, end in crew.work.within(timing.start, timing.start + length):
            row[start - timing.start : end - timing.start] = True
    worked = np.zeros((len(crews), length + 1), np.int32)
    np.cumsum(working, axis=1, out=worked[:, 1:])
    most = int(worked[:, -1].max(initial=0)) + 1
    work_minutes = np.full((len(crews), most), FAR, np.int32)
    for index, row in enumerate(working):
        work_minutes[index, : worked[index, -1]] = np.flatnonzero(row)
    limited = [crew for crew in crews if crew.limited]
    people = np.zeros((len(limited), most), np.int16)
    shift_ends = np.zeros((len(limited), most), np.int32)
    for index, crew in enumerate(limited):
        people[index] = _by_minute(timing, crew, crew.edges, np.clip(crew.free, 0, MOST_PEOPLE), most)
        ends = np.array([0, *crew.shift_ends])
        shift_ends[index] = _by_minute(timing, crew, ends, np.maximum(ends - crew.work.worked(timing.start), 0), most)
    return {"worked": worked, "work_minutes": work_minutes, "people": people, "shift_ends": shift_ends}


def _by_minute(timing: Timing, crew: Crew, edges: Array, levels: Array, minutes: int) -> Array:
    """Each level from its edge on, for so many working minutes from the horizon's start."""
    edges = np.clip(np.asarray(edges) - crew.work.worked(timing.start), 0, minutes)
    return np.repeat(levels, np.diff(edges, append=minutes))


def families(timing: Timing) -> dict[str | None, int]:
    """Each program that a changeover names is a family of its own. All others are family 0."""
    named = dict.fromkeys(program for row in timing.plant.changeovers for program in (row.before, row.after))
    return {program: number for number, program in enumerate(named, 1)}


def changeover_array(timing: Timing, family: Mapping[str | None, int], unit: float) -> Array:
    """Return the gaps by autoclave, family before and family after.

    An autoclave's load before the horizon is one more family. Its gaps reach to the first start that each program may
    have, which is sooner for the program of a changeover that is under way.
    """
    programs = [None, *family]
    array = ChangeoverRecord.zeros(len(timing.plant.autoclaves), len(programs) + 1, len(programs))
    for autoclave, rows in zip(timing.plant.autoclaves, array, strict=True):
        last_load = timing.last_load(autoclave)
        for before, row in zip([*programs, last_load.program], rows, strict=True):
            gaps = [timing.changeovers.gap(autoclave, before, after) for after in programs]
            row["minutes"] = [min(gap.minutes, LONGEST) for gap in gaps]
            row["lead"] = [min(gap.lead, LONGEST) for gap in gaps]
            row["cost"] = [gap.cost / unit for gap in gaps]
        if any(each.autoclave == autoclave for each in timing.plant.running_changeovers):
            first = rows[-1]
            begins = np.array([kernel_minute(timing, timing.changeovers_from(autoclave, each)) for each in programs])
            idle_before = np.maximum(begins - kernel_minute(timing, last_load.end), 0)
            first["minutes"] += np.where(first["lead"] > 0, idle_before, 0)
    return array
