"""Packing along the bed behind a stepped front, which suits many tools.

`state.skyline[i]` is a ledge: the bed is used up to its `x`, from its `y` to the next ledge's.
"""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.maxrects import extents, may_lie
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.plant import LayerRecord
from autoclave_core.engine.optimiser.kernel.records.search import PieceRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.rng import uniform

_HOPELESS = -2
_WASTE_WEIGHT = 4.0


@compiled
def _best_piece(state: SearchState, waiting: int, gap: int, room: int, spare_area: int) -> int:
    """The rank of a large piece that wastes little of this ledge."""
    pieces = state.pieces
    order = state.order
    narrowest = runner_up = FAR
    for rank in range(waiting):
        side = pieces[order[rank]].narrow_side
        runner_up = min(runner_up, max(narrowest, side))
        narrowest = min(narrowest, side)
    if gap < narrowest:
        return NONE
    best = NONE
    best_score = -1e30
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
                score = piece.rank * (1 + 0.3 * uniform(state)) * (1 + closes) - _WASTE_WEIGHT * waste
                if score > best_score:
                    best = rank
                    best_score = score
                    piece.rotated = rotated
        if not has_room:
            return _HOPELESS
    return best


@compiled
def _level(state: SearchState, ledges: int) -> int:
    """Join neighbours that reach equally far."""
    skyline = state.skyline
    kept = 1
    for index in range(1, ledges):
        if skyline[index].x != skyline[kept - 1].x:
            skyline[kept] = skyline[index]
            kept += 1
    skyline[kept].y = skyline[ledges].y
    return kept


@compiled
def _rest_on(state: SearchState, ledges: int, index: int, piece: PieceRecord, at_low_side: bool) -> int:
    skyline = state.skyline
    along, across = extents(piece, piece.rotated)
    low = skyline[index].y
    high = skyline[index + 1].y
    piece.x = skyline[index].x
    piece.y = low if at_low_side else high - across
    if across < high - low:
        for later in range(ledges, index - 1, -1):
            skyline[later + 1] = skyline[later]
        skyline[index + 1].y = low + across if at_low_side else high - across
        ledges += 1
        index += not at_low_side
    skyline[index].x += along
    return ledges


@compiled
def pack_skyline(state: SearchState, layer: LayerRecord, count: int) -> bool:
    """One random attempt, given up as soon as it has wasted more area than there is to spare."""
    skyline = state.skyline
    spare_area = layer.padded_area
    for index in range(count):
        piece = state.pieces[index]
        state.order[index] = index
        piece.rank = piece.area * (1 + uniform(state))
        piece.narrow_side = min(
            piece.width if may_lie(piece, False) else FAR, piece.length if may_lie(piece, True) else FAR
        )
        spare_area -= piece.area
    skyline[0].x = 0
    skyline[0].y = 0
    skyline[1].y = layer.width
    ledges = 1
    waiting = count
    while waiting:
        index = 0
        for other in range(1, ledges):
            if skyline[other].x < skyline[index].x:
                index = other
        ledge = skyline[index]
        gap = skyline[index + 1].y - ledge.y
        low_wall = skyline[index - 1].x if index else layer.length
        high_wall = skyline[index + 1].x if index + 1 < ledges else layer.length
        rank = _best_piece(state, waiting, gap, layer.length - ledge.x, spare_area)
        if rank >= 0:
            ledges = _rest_on(state, ledges, index, state.pieces[state.order[rank]], low_wall >= high_wall)
            waiting -= 1
            state.order[rank] = state.order[waiting]
        else:
            spare_area -= (min(low_wall, high_wall) - ledge.x) * gap
            if rank == _HOPELESS or spare_area < 0 or ledges == 1:
                return False
            ledge.x = min(low_wall, high_wall)
        ledges = _level(state, ledges)
    return True
