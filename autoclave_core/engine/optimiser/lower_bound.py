"""A cost that no valid plan can beat.

Each order has a floor: its cost if there were no other orders and loads were free. On top of that, the tools of a
program need so much area, so many ports and so on; whole loads must supply that, or cures must go unplanned.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from autoclave_core.engine.optimiser.cure_arrays import late_costs
from autoclave_core.engine.optimiser.equipment_arrays import load_costs
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plant import OF_CLASS, STRAIGHT, TURNED
from autoclave_core.engine.optimiser.problem import Problem
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.timing import Timing

_MOST_MIXES = 3000
_MOST_COUNTS = 40_000
_SLACK = 1e-9  # shades each need, so that rounding can only lower the bound

Offer = tuple[float, float]  # one load's cost, and what it supplies


class Bound(NamedTuple):
    total: float
    by_program: Array  # of its loads


def lower_bound(problem: Problem, feasibility: Sequence[CureFeasibility]) -> Bound:
    """Return the bound in the kernel's units. Call it before packages or a warm start narrow the problem."""
    problem = _relaxed(problem, feasibility)
    cures = problem.arrays["cures"]
    autoclaves = problem.arrays["autoclaves"]
    floor, penalties = _floors(problem)
    live = ~cures["hopeless"]
    by_program = np.zeros(cures["program"].max(initial=0) + 1)
    if not live.any():
        return Bound(floor, by_program)
    cures = cures[live]
    penalties = penalties[live]
    allowed = problem.arrays["preference"][live] != NONE
    resources = list(_resources(problem.arrays, cures))
    for program in np.unique(cures["program"]):
        members = cures["program"] == program
        usable = allowed[members].any(axis=0)
        costs = load_costs(autoclaves, cures["minutes"][members].min())[usable]
        demands = [(needs[members], supplies[usable]) for needs, supplies in resources]
        demands.append(_scarcest_tools(problem.arrays, cures[members], len(costs)))
        demands.sort(key=lambda demand: -demand[0].sum() * np.min(costs / np.maximum(demand[1], _SLACK)))
        if (cost := _cover_jointly(demands[:3], penalties[members], costs, allowed[members][:, usable])) is None:
            cost = max(_cover(needs, penalties[members], costs, supplies) for needs, supplies in demands[:3])
        by_program[program] = cost
    most_loads = _most_loads(problem, int(cures["minutes"].min()))
    costs = load_costs(autoclaves, cures["minutes"].min())
    by_time = max(_cover_in_time(needs, penalties, costs, supplies, most_loads) for needs, supplies in resources)
    return Bound(floor + max(float(by_program.sum()), by_time), by_program)


def _relaxed(problem: Problem, feasibility: Sequence[CureFeasibility]) -> Problem:
    """Return the problem less what only the search does: round the clearance up, and staff some work first."""
    plant = problem.plant
    timing = problem.timing
    waits = timing.idle_crews.limited and timing.work_without_load
    if not waits and plant.settings.clearance_mm % 1 == 0:
        return problem
    settings = replace(plant.settings, clearance_mm=math.floor(plant.settings.clearance_mm))
    shifts = tuple(replace(shift, people=None) for shift in plant.shifts) if waits else plant.shifts
    timing = Timing(replace(plant, settings=settings, shifts=shifts))
    return Problem(
        timing, problem.cures, feasibility_of(timing, problem.cures) if waits else feasibility, problem.parameters
    )


def _floors(problem: Problem) -> tuple[float, Array]:
    """The sum of the orders' floors, and the least that leaving each cure unplanned adds to it."""
    cures = problem.arrays["cures"]
    own = cures["penalty"] - late_costs(cures, int(problem.arrays["rules"]["horizon"]))
    floors = np.where(cures["hopeless"], cures["penalty"], cures["least_late"])
    return float(floors.sum()), np.where(cures["hopeless"], 0, np.minimum(own, cures["penalty"] - floors))


def _scarcest_tools(arrays: dict[str, Array], cures: Array, autoclaves: int) -> tuple[Array, Array]:
    """A load holds each tool once, so the cures that have the same few tools to choose from need many loads."""
    choices = [frozenset(arrays["tool_choices"][a:b].tolist()) for a, b in cures[["first_tool", "end_tool"]].tolist()]
    loads_needed: dict[frozenset[int], float] = defaultdict(float)
    for tools, share in zip(choices, cures["tool_share"].tolist(), strict=True):
        loads_needed[tools] += share / len(tools)
    scarcest = max(loads_needed, key=loads_needed.__getitem__)
    return cures["tool_share"] * [tools <= scarcest for tools in choices], np.full(autoclaves, float(len(scarcest)))


def _resources(arrays: dict[str, Array], cures: Array) -> Iterator[tuple[Array, Array]]:
    """What each cure needs at the least, and what one load on each autoclave supplies at the most."""
    tools = arrays["tools"]
    autoclaves = arrays["autoclaves"]
    choices = arrays["tool_choices"]
    firsts, kind = np.unique(cures["first_tool"], return_inverse=True)
    ends = np.zeros(len(firsts), int)
    ends[kind] = cures["end_tool"]
    edges = np.column_stack([firsts, ends]).ravel()

    def least(by_tool: Array) -> Array:
        return np.minimum.reduceat(np.append(by_tool[choices].astype(float), 0), edges)[::2][kind] * cures["tool_share"]

    yield least(tools["area"]), autoclaves["usable_area"].astype(float)
    for field in ("ports", "thermocouples", "weight"):
        yield least(tools[field]), autoclaves[field].astype(float)
    yield cures["tool_share"], autoclaves["layers"] * float(arrays["rules"]["parts_per_layer"])
    yield least(tools["padded_area"]), np.add.reduceat(arrays["layers"]["padded_area"], autoclaves["first_layer"]) * 1.0
    for roles, limits in zip(arrays["class_roles"].T, arrays["class_limits"].T, strict=True):
        yield least(roles & OF_CLASS), np.where(limits == NONE, FAR, limits).astype(float)
    shares = [least(share) for share in _layer_shares(arrays)]
    for needs in heapq.nlargest(2, shares, key=np.sum):
        yield needs, autoclaves["layers"].astype(float)


def _layer_shares(arrays: dict[str, Array]) -> Iterator[Array]:
    """Each tool's share of a layer, with its sides rounded by dual feasible functions (Fekete and Schepers).

    However they are rounded so, the shares on one layer add up to at most 1.
    """
    tools = arrays["tools"]
    layers = arrays["layers"]
    if len(tools) * len(layers) > 4000:  # where there are this many, other limits give the bound
        return
    lengths, widths = (layers[side].astype(np.int64) for side in ("length", "width"))
    lies = []
    for turn, along, across in ((STRAIGHT, "length", "width"), (TURNED, "width", "length")):
        x = tools[along].astype(np.int64)[:, None]
        y = tools[across].astype(np.int64)[:, None]
        fits = arrays["suits"] & (tools["turns"][:, None] & turn != 0) & (x <= lengths) & (y <= widths)
        lies.append(np.where(fits, _rounded(x, lengths)[:, None] * _rounded(y, widths)[None, :], 1.0))
    yield from np.minimum(*lies).min(axis=-1).reshape(-1, len(tools))


def _rounded(size: Array, room: Array) -> Array:
    share = size / room
    steps = [np.where((k + 1) * size % room == 0, share, (k + 1) * size // room / k) for k in (1, 2, 3)]
    cuts = [np.where(20 * size > (20 - k) * room, 1, np.where(20 * size < k * room, 0, share)) for k in range(0, 10)]
    return np.array([*steps, *cuts])


def _shortfall_costs(needs: Array, penalties: Array, shortfalls: Array) -> Array:
    """The least penalty for which cures could be left out to make up each shortfall."""
    penalties = penalties[needs > 0]
    needs = needs[needs > 0]
    if not len(needs):
        return np.zeros(len(shortfalls))
    cheapest = np.argsort(penalties / needs)
    by_share = np.interp(shortfalls, np.cumsum([0, *needs[cheapest]]), np.cumsum([0, *penalties[cheapest]]))
    fewest = np.searchsorted(np.cumsum([0, *np.sort(needs)[::-1]]), shortfalls)
    return np.maximum(by_share, np.cumsum([0, *np.sort(penalties)])[np.minimum(fewest, len(needs))])


def _cover_jointly(
    demands: Sequence[tuple[Array, Array]], penalties: Array, costs: Array, allowed: Array
) -> float | None:
    """Tries every count of loads on each autoclave, so only small programs get an answer.

    Cures that are confined to some of the autoclaves must be supplied by those.
    """
    most = [np.ceil(needs.sum() / np.where(supplies > 0, supplies, np.inf)) for needs, supplies in demands]
    sizes = np.minimum(np.max(most, axis=0), len(penalties)).astype(int) + 1
    lists = np.unique(np.vstack([allowed, np.ones(len(costs), bool)]), axis=0)
    if len(sizes) > 8 or math.prod(sizes.tolist()) * len(lists) > _MOST_COUNTS:
        return None
    counts = np.indices(sizes).reshape(len(sizes), -1).T
    left_out = np.zeros(len(counts))
    for listed in lists:
        confined = ~allowed[:, ~listed].any(axis=1)
        for needs, supplies in demands:
            shortfalls = needs[confined].sum() * (1 - _SLACK) - counts @ (supplies * listed)
            left_out = np.maximum(left_out, _shortfall_costs(needs[confined], penalties[confined], shortfalls))
    return float(np.min(counts @ costs + left_out))


def _cover(needs: Array, penalties: Array, costs: Array, supplies: Array) -> float:
    total = needs.sum() * (1 - _SLACK)
    offers = tuple(sorted({(c, s) for c, s in zip(costs.tolist(), supplies.tolist(), strict=True) if s > 0}))
    if total <= 0 or not offers or offers[0][0] == 0:
        return 0.0
    mixes = _mixes(offers, 2.0 ** math.ceil(math.log2(total)))
    if mixes[-1, 1] < total:
        return _cover_in_time(needs, penalties, costs, supplies, np.full(len(costs), len(needs)))
    return float(np.min(mixes[:, 0] + _shortfall_costs(needs, penalties, total - mixes[:, 1])))


@lru_cache(64)
def _mixes(offers: tuple[Offer, ...], enough: float) -> Array:
    """Mixes of whole loads as (cost, supply), cheapest first, each supplying more than the one before."""
    mixes: list[Offer] = []
    waiting = [(0.0, 0.0)]
    while len(mixes) < _MOST_MIXES and (not mixes or mixes[-1][1] < enough):
        cost, lack = heapq.heappop(waiting)
        if not mixes or -lack > mixes[-1][1]:
            mixes.append((cost, -lack))
            for more_cost, more in offers:
                heapq.heappush(waiting, (cost + more_cost, lack - more))
    return np.array(mixes)


def _most_loads(problem: Problem, minutes: int) -> Array:
    """How many of the shortest loads each autoclave's open time holds."""
    arrays = problem.arrays
    horizon = int(arrays["rules"]["horizon"])
    changeover = int(arrays["changeovers"]["minutes"].min())
    counts = []
    for autoclave in arrays["autoclaves"]:
        closed = arrays["closed"][autoclave["first_closed"] : autoclave["end_closed"]]
        opening, closing = (np.clip(edges, 0, horizon) for edges in ([0, *closed["end"]], [*closed["start"], horizon]))
        counts.append(np.sum((closing - opening + changeover) // (minutes + changeover)))
    return np.array(counts)


def _cover_in_time(needs: Array, penalties: Array, costs: Array, supplies: Array, most_loads: Array) -> float:
    """With fractions of loads allowed, but only as many as each autoclave has time for."""
    total = needs.sum() * (1 - _SLACK)
    useful = supplies > 0
    # Loads and unplanned cures are bought alike, the cheapest per unit first.
    rates = np.concatenate([costs[useful] / supplies[useful], penalties[needs > 0] / needs[needs > 0]])
    amounts = np.concatenate([np.minimum(supplies * most_loads, total)[useful], needs[needs > 0]])
    cheapest = np.argsort(rates)
    bought = np.diff(np.minimum(np.cumsum(amounts[cheapest]), total), prepend=0)
    return float(bought @ rates[cheapest])
