"""Packing along the bed behind a stepped front, which suits many tools.

`w.skyline[i]` is a ledge: the bed is used up to its `x`, from its `y` to the next ledge's.
"""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.maxrects import extents, may_lie
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, Record, SearchState
from autoclave_core.engine.optimiser.kernel.rng import uniform

_HOPELESS = -2
_WASTE_WEIGHT = 4.0


@compiled
def _choose(w: SearchState, waiting: int, gap: int, room: int, spare_area: int) -> int:
    """The rank of a large piece that wastes little of this ledge."""
    pieces, order = w.pieces, w.order
    narrowest = runner_up = FAR
    for rank in range(waiting):
        side = pieces[order[rank]].narrow_side
        runner_up = min(runner_up, max(narrowest, side))
        narrowest = min(narrowest, side)
    if gap < narrowest:
        return NONE
    best, best_score = NONE, -1e30
    for rank in range(waiting):
        piece = pieces[order[rank]]
        useful = runner_up if piece.narrow_side == narrowest else narrowest
        has_room = False
        for rotated in (False, True):
            along, across = extents(piece, rotated)
            if not may_lie(piece, rotated) or along > room:
                continue
            has_room = True
            if across > gap:
                continue
            closes = gap - across < useful
            waste = (gap - across) * along * closes + (room - along) * across * (room - along < useful)
            if waste <= spare_area:
                score = piece.rank * (1 + 0.3 * uniform(w)) * (1 + closes) - _WASTE_WEIGHT * waste
                if score > best_score:
                    best, best_score, piece.rotated = rank, score, rotated
        if not has_room:
            return _HOPELESS
    return best


@compiled
def _level(w: SearchState, ledges: int) -> int:
    """Join neighbours that reach equally far."""
    skyline, kept = w.skyline, 1
    for index in range(1, ledges):
        if skyline[index].x != skyline[kept - 1].x:
            skyline[kept] = skyline[index]
            kept += 1
    skyline[kept].y = skyline[ledges].y
    return kept


@compiled
def _rest_on(w: SearchState, ledges: int, index: int, piece: Record, at_low_side: bool) -> int:
    skyline = w.skyline
    along, across = extents(piece, piece.rotated)
    low, high = skyline[index].y, skyline[index + 1].y
    piece.x, piece.y = skyline[index].x, low if at_low_side else high - across
    if across < high - low:
        for later in range(ledges, index - 1, -1):
            skyline[later + 1] = skyline[later]
        skyline[index + 1].y = low + across if at_low_side else high - across
        ledges += 1
        index += not at_low_side
    skyline[index].x += along
    return ledges


@compiled
def pack_skyline(w: SearchState, layer: Record, count: int) -> bool:
    """One random attempt, given up as soon as it has wasted more area than there is to spare."""
    skyline, spare_area = w.skyline, layer.padded_area
    for index in range(count):
        piece = w.pieces[index]
        w.order[index] = index
        piece.rank = piece.area * (1 + uniform(w))
        piece.narrow_side = min(
            piece.width if may_lie(piece, False) else FAR, piece.length if may_lie(piece, True) else FAR
        )
        spare_area -= piece.area
    skyline[0].x, skyline[0].y, skyline[1].y = 0, 0, layer.width
    ledges, waiting = 1, count
    while waiting:
        index = 0
        for other in range(1, ledges):
            if skyline[other].x < skyline[index].x:
                index = other
        ledge = skyline[index]
        gap = skyline[index + 1].y - ledge.y
        low_wall = skyline[index - 1].x if index else layer.length
        high_wall = skyline[index + 1].x if index + 1 < ledges else layer.length
        rank = _choose(w, waiting, gap, layer.length - ledge.x, spare_area)
        if rank >= 0:
            ledges = _rest_on(w, ledges, index, w.pieces[w.order[rank]], low_wall >= high_wall)
            waiting -= 1
            w.order[rank] = w.order[waiting]
        else:
            spare_area -= (min(low_wall, high_wall) - ledge.x) * gap
            if rank == _HOPELESS or spare_area < 0 or ledges == 1:
                return False
            ledge.x = min(low_wall, high_wall)
        ledges = _level(w, ledges)
    return True
