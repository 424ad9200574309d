"""Cutting a plan into stretches of time that workers can change at once without ever conflicting.

A worker may change only the cures of its own window. Each tool and autoclave has a boundary between the last use by one
window and the first by the next, which neither side may cross. An order with cures in two windows stays as it is.
Where changeovers differ, so does each autoclave's last load before a cut: each side then has its own changeovers.
People who are idle belong to the window in which they are on shift.
"""

from dataclasses import dataclass

import numpy as np

from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plan import LOCKED, SEALED
from autoclave_core.engine.optimiser.kernel.records.plant import SpanRecord


@dataclass(frozen=True)
class Window:
    start: int
    end: int
    owned: Array  # by cure: whose rows the merged plan takes from this window
    lock_level: Array
    tool_windows: Array
    autoclave_windows: Array


def _spans(starts: Array, ends: Array) -> Array:
    spans = SpanRecord.zeros(len(starts))
    spans["start"] = starts
    spans["end"] = ends
    return spans


def _owners(cures: Array, rows: Array, cuts: Array, horizon: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Each cure's window, and whether its order lies in more than one."""
    order = np.cumsum(cures["previous"] == NONE) - 1
    planned = rows["autoclave"] != NONE
    # An unplanned cure goes to a window in which its order has a cure, or else to any in which it could run.
    opening = np.minimum(cures["earliest"][cures["previous"] == NONE], horizon)
    moment = opening + (random.random(len(opening)) * (horizon - opening)).astype(np.int64)
    moment[order[planned]] = rows["start"][planned]
    owner = np.searchsorted(cuts, np.where(planned, rows["start"], moment[order]), side="right")
    straddles = np.zeros(len(opening), bool)
    straddles[order[1:][(order[1:] == order[:-1]) & (owner[1:] != owner[:-1])]] = True
    return owner, straddles[order]


def _boundary(count: int, cut: int, resource: Array, earlier: Array, starts: Array, ends: Array) -> Array:
    """For each resource, the moment nearest to the cut that lies between the two sides' uses of it."""
    last_end = np.zeros(count, np.int64)
    first_start = np.full(count, FAR, np.int64)
    np.maximum.at(last_end, resource[earlier], ends[earlier])
    np.minimum.at(first_start, resource[~earlier], starts[~earlier])
    return np.minimum(np.maximum(cut, last_end), first_start)


def cut_windows(
    arrays: dict[str, Array], rows: Array, lock_level: Array, count: int, random: np.random.Generator
) -> list[Window]:
    """Windows with roughly equal numbers of cures, cut somewhere else on every call. One window is the whole plan."""
    cures = arrays["cures"]
    rules = arrays["rules"]
    tools = len(arrays["tools"])
    autoclaves = len(arrays["autoclaves"])
    horizon = int(rules["horizon"])
    changeover = 0 if rules["has_changeovers"] else int(rules["changeover"])
    planned = rows["autoclave"] != NONE
    used = rows[planned]
    shares = (np.arange(1, count) + random.uniform(-0.4, 0.4)) / count
    cuts = np.sort(used["start"])[(shares * len(used)).astype(int)] if len(used) else np.zeros(count - 1, int)
    owner, straddles = _owners(cures, rows, cuts, horizon, random)
    released = used["start"] + used["minutes"] + changeover
    free_again = used["frees"] + arrays["tools"]["turnaround"][used["tool"]]
    tool_edges = [np.zeros(tools, int)]
    autoclave_edges = [np.zeros(autoclaves, int)]
    for index, cut in enumerate(cuts):
        earlier = owner[planned] <= index
        tool_edges.append(_boundary(tools, cut, used["tool"], earlier, used["takes"], free_again))
        autoclave_edges.append(_boundary(autoclaves, cut, used["autoclave"], earlier, used["start"], released))
    tool_edges.append(np.full(tools, FAR))
    autoclave_edges.append(np.full(autoclaves, horizon + changeover))
    moments = [0, *cuts.tolist(), horizon]
    windows = []
    for index in range(count):
        locks = np.where(owner == index, np.maximum(lock_level, LOCKED * straddles), SEALED).astype(np.int8)
        ends = np.minimum(autoclave_edges[index + 1] - changeover, horizon)
        if rules["has_changeovers"] and index + 1 < count:
            ends = np.zeros(autoclaves, np.int64)
            np.maximum.at(ends, used["autoclave"][owner[planned] == index], used["start"][owner[planned] == index])
            locks[planned & (rows["start"] == ends[rows["autoclave"]])] = SEALED
        tool_windows = _spans(tool_edges[index], tool_edges[index + 1])
        autoclave_windows = _spans(autoclave_edges[index], ends)
        windows.append(
            Window(moments[index], moments[index + 1], owner == index, locks, tool_windows, autoclave_windows)
        )
    return windows
