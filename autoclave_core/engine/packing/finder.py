"""From the quickest way to settle a load to the slowest: sums, plain orders, an exact search, long local searches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from autoclave_core.engine.model.plant import Autoclave, Plant, Tool
from autoclave_core.engine.packing.bounds import crowding, exceeded_limits, lone_misfits
from autoclave_core.engine.packing.exact import ExactSearch, OutOfSteps
from autoclave_core.engine.packing.instance import Arrangement, pieces_of, shelves_of
from autoclave_core.engine.packing.local_search import LocalSearch
from autoclave_core.engine.packing.splits import arrange_by_splits
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.messages import Message

# Budgets are counts and not seconds, so that the answer is the same on every machine.
SHORT_SEARCH = 30_000
LONG_SEARCH = 1_000_000  # trials times tools
EXACT_STEPS = 300_000


class Spot(NamedTuple):
    layer: int
    x_mm: int
    y_mm: int
    rotated: bool


@dataclass(frozen=True)
class Layout:
    """A spot for each tool, in the order given. Where the search failed, some tools have none and `faults` says why.

    Each fault is a rule's code and a sentence. `proved` tells "cannot fit" from "no layout found".
    """

    spots: tuple[Spot | None, ...]
    faults: tuple[Reason, ...] = ()
    proved: bool = False

    @property
    def found(self) -> bool:
        return not self.faults


def find_layout(plant: Plant, autoclave: Autoclave, tools: Sequence[Tool], *, effort: float = 1) -> Layout:
    """Lay the tools out by the rules `layout`, `height`, `area` and `count`. `effort` scales how long it tries.

    A tool that is given more than once, for parts that share it, gets the same spot each time.
    """
    distinct = list(dict.fromkeys(tools))
    layout = _lay_out(plant, autoclave, distinct, effort)
    return replace(layout, spots=tuple(layout.spots[distinct.index(tool)] for tool in tools))


def _lay_out(plant: Plant, autoclave: Autoclave, tools: Sequence[Tool], effort: float) -> Layout:
    settings = plant.settings
    faults = [*lone_misfits(tools, autoclave, settings), *exceeded_limits(tools, autoclave, settings)]
    suited = [(index, piece) for index, piece in enumerate(pieces_of(tools, autoclave, settings)) if piece.poses]
    arrangement: Arrangement = {}
    if suited:
        search = LocalSearch(shelves_of(autoclave, settings, len(tools)), [piece for _, piece in suited])
        search.try_plain_orders()
        if not faults and not search.solved and (proof := _search_hard(search, tools, effort)):
            if settings.clearance_mm:
                proof = Message("plan.with_clearance", proof=proof, clearance=settings.clearance_mm)
            faults.append(Reason("layout", proof))
        arrangement = search.best
    spots: list[Spot | None] = [None] * len(tools)
    for rank, (pose, x, y) in arrangement.items():
        spots[suited[rank][0]] = Spot(autoclave.layers[pose.shelf].number, x, y, pose.rotated)
    if faults:
        proofs = (Reason(rule, Message("plan.cannot_fit", autoclave=autoclave.name, why=why)) for rule, why in faults)
        return Layout(tuple(spots), tuple(proofs), True)
    if left_out := [tool.name for tool, spot in zip(tools, spots, strict=True) if spot is None]:
        size = {"tools": len(tools), "share": sum(tool.area_mm2 for tool in tools) / autoclave.area_mm2}
        message = Message("plan.no_layout_found", autoclave=autoclave.name, left_out=left_out, **size)
        return Layout(tuple(spots), (Reason("layout", message),))
    return Layout(tuple(spots))


def _search_hard(search: LocalSearch, tools: Sequence[Tool], effort: float) -> str | None:
    """Leave the best arrangement in `search`, and return the proof if there can be no whole one."""
    shelves = search.shelves
    pieces = search.pieces
    if (share := crowding(shelves, pieces)) > 1:
        return Message("plan.crowded", share=share)
    search.improve(round(effort * SHORT_SEARCH / len(tools)))
    if search.solved:
        return None
    exact = ExactSearch(shelves, pieces, round(effort * EXACT_STEPS))
    by_size = sorted(range(len(pieces)), key=lambda index: -pieces[index].area)
    try:
        # If the largest few cannot lie together, neither can all, and the few make the better message.
        for count in range(2, len(pieces) + 1):
            if (arrangement := exact.arrange(by_size[:count])) is None:
                return Message("plan.not_together", tools=[tools[index].name for index in by_size[:count]])
            if count == len(pieces):
                search.best = arrangement
    except OutOfSteps:
        trials = round(effort * LONG_SEARCH / len(tools))
        if len(shelves) > 1 and (arrangement := arrange_by_splits(shelves, pieces, trials // 2)):
            search.best = arrangement
        else:
            search.improve(trials)
    return None
