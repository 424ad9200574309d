"""From the quickest way to settle a load to the slowest: sums, plain orders, an exact search, long local searches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from autoclave_core.engine.model.plant import Autoclave, Plant, Tool
from autoclave_core.engine.packing.bounds import crowding, exceeded_limits, lone_misfits
from autoclave_core.engine.packing.exact import ExactSearch, OutOfSteps
from autoclave_core.engine.packing.instance import Arrangement, pieces_of, shelves_of
from autoclave_core.engine.packing.local_search import LocalSearch
from autoclave_core.engine.packing.splits import arrange_by_splits
from autoclave_core.engine.scheduling.booking import Reason

# Budgets are counts and not seconds, so that the answer is the same on every machine.
SHORT_SEARCH, LONG_SEARCH = 30_000, 1_000_000  # trials times tools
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
    """Lay the tools out by the rules `layout`, `height`, `area` and `count`. `effort` scales how long it tries."""
    settings = plant.settings
    faults = [*lone_misfits(tools, autoclave, settings), *exceeded_limits(tools, autoclave, settings)]
    suited = [(index, piece) for index, piece in enumerate(pieces_of(tools, autoclave, settings)) if piece.poses]
    arrangement: Arrangement = {}
    if suited:
        search = LocalSearch(shelves_of(autoclave, settings, len(tools)), [piece for _, piece in suited])
        search.try_plain_orders()
        if not faults and not search.solved and (proof := _search_hard(search, tools, effort)):
            clear = f", {settings.clearance_mm:g} mm apart" if settings.clearance_mm else ""
            faults.append(("layout", proof + clear))
        arrangement = search.best
    spots: list[Spot | None] = [None] * len(tools)
    for rank, (pose, x, y) in arrangement.items():
        spots[suited[rank][0]] = Spot(autoclave.layers[pose.shelf].number, x, y, pose.rotated)
    if faults:
        return Layout(
            tuple(spots), tuple((rule, f"cannot fit in {autoclave.name}: {why}") for rule, why in faults), True
        )
    if left_out := [tool.name for tool, spot in zip(tools, spots, strict=True) if spot is None]:
        share = sum(tool.area_mm2 for tool in tools) / autoclave.area_mm2
        message = (
            f"no layout found in {autoclave.name} for {len(tools)} tools covering {share:.1%} of its area, though one "
            f"may exist; the best attempt leaves out {', '.join(left_out)}"
        )
        return Layout(tuple(spots), (("layout", message),))
    return Layout(tuple(spots))


def _search_hard(search: LocalSearch, tools: Sequence[Tool], effort: float) -> str | None:
    """Leave the best arrangement in `search`, and return the proof if there can be no whole one."""
    shelves, pieces = search.shelves, search.pieces
    if (share := crowding(shelves, pieces)) > 1:
        return f"counting the gaps too narrow to use, the tools need {share:.1%} of the room"
    search.improve(round(effort * SHORT_SEARCH / len(tools)))
    if search.solved:
        return None
    exact = ExactSearch(shelves, pieces, round(effort * EXACT_STEPS))
    by_size = sorted(range(len(pieces)), key=lambda index: -pieces[index].area)
    try:
        # If the largest few cannot lie together, neither can all, and the few make the better message.
        for count in range(2, len(pieces) + 1):
            if (arrangement := exact.arrange(by_size[:count])) is None:
                return f"there is no way to lay out tools {', '.join(tools[i].name for i in by_size[:count])} together"
            if count == len(pieces):
                search.best = arrangement
    except OutOfSteps:
        trials = round(effort * LONG_SEARCH / len(tools))
        if len(shelves) > 1 and (arrangement := arrange_by_splits(shelves, pieces, trials // 2)):
            search.best = arrangement
        else:
            search.improve(trials)
    return None
