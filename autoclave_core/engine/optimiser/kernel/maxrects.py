"""Packing by maximal free rectangles (after Jylänki), which suits few or large tools."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plant import STRAIGHT, TURNED, LayerRecord, ToolRecord
from autoclave_core.engine.optimiser.kernel.records.search import PieceRecord, RectangleRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.rng import below

_AVOIDED = 2**60


@compiled
def extents(piece: PieceRecord | ToolRecord, rotated: bool) -> tuple[int, int]:
    return (piece.width, piece.length) if rotated else (piece.length, piece.width)


@compiled
def may_lie(piece: PieceRecord | ToolRecord, rotated: bool) -> bool:
    return (piece.turns & (TURNED if rotated else STRAIGHT)) != 0


@compiled
def _set(rectangle: RectangleRecord, left: int, bottom: int, right: int, top: int) -> None:
    rectangle.left = left
    rectangle.bottom = bottom
    rectangle.right = right
    rectangle.top = top


@compiled
def _contains(outer: RectangleRecord, inner: RectangleRecord) -> bool:
    return (
        (outer.left <= inner.left) & (outer.bottom <= inner.bottom) & (outer.right >= inner.right)
        & (outer.top >= inner.top)
    )  # fmt: skip


@compiled
def _cut(state: SearchState, count: int, piece: PieceRecord, least_side: int, least_area: int) -> int:
    """Take the piece out of the free rectangles, keeping only those big enough to matter."""
    holes = state.holes
    offcuts = state.offcuts
    along, across = extents(piece, piece.rotated)
    left = piece.x
    bottom = piece.y
    right = piece.x + along
    top = piece.y + across
    kept = made = 0
    for index in range(count):
        hole = holes[index]
        if (left >= hole.right) | (right <= hole.left) | (bottom >= hole.top) | (top <= hole.bottom):
            holes[kept] = hole
            kept += 1
            continue
        length = hole.right - hole.left
        width = hole.top - hole.bottom
        if left - hole.left >= least_side and (left - hole.left) * width >= least_area:
            _set(offcuts[made], hole.left, hole.bottom, left, hole.top)
            made += 1
        if hole.right - right >= least_side and (hole.right - right) * width >= least_area:
            _set(offcuts[made], right, hole.bottom, hole.right, hole.top)
            made += 1
        if bottom - hole.bottom >= least_side and (bottom - hole.bottom) * length >= least_area:
            _set(offcuts[made], hole.left, hole.bottom, hole.right, bottom)
            made += 1
        if hole.top - top >= least_side and (hole.top - top) * length >= least_area:
            _set(offcuts[made], hole.left, top, hole.right, hole.top)
            made += 1
    for index in range(made):
        covered = False
        for other in range(kept):
            covered |= _contains(holes[other], offcuts[index])
        for other in range(index + 1, made):
            covered |= _contains(offcuts[other], offcuts[index])
        if not covered and kept < len(holes):
            holes[kept] = offcuts[index]
            kept += 1
    return kept


@compiled
def _drop(state: SearchState, count: int, piece: PieceRecord) -> bool:
    """Put the piece where the strip that it leaves beside itself is smallest."""
    best = NONE
    for rotated in (False, True):
        if not may_lie(piece, rotated):
            continue
        along, across = extents(piece, rotated)
        handicap = _AVOIDED if piece.prefer == (STRAIGHT if rotated else TURNED) else 0
        for index in range(count):
            hole = state.holes[index]
            spare_along = hole.right - hole.left - along
            spare_across = hole.top - hole.bottom - across
            if spare_along >= 0 and spare_across >= 0:
                score = 16 * min(spare_along * across, spare_across * along) + spare_along + spare_across + handicap
                if best == NONE or score < best:
                    best = score
                    piece.x = hole.left
                    piece.y = hole.bottom
                    piece.rotated = rotated
    return best != NONE


@compiled
def fill_holes(state: SearchState, layer: LayerRecord, fixed: int, count: int) -> int:
    """Place the pieces in `state.order` after the first `fixed`, which stay. Returns how many then have a place."""
    least_side = max(layer.length, layer.width)
    least_area = layer.padded_area
    for rank in range(fixed, count):
        piece = state.pieces[state.order[rank]]
        least_side = min(least_side, piece.length, piece.width)
        least_area = min(least_area, piece.area)
    _set(state.holes[0], 0, 0, layer.length, layer.width)
    holes = 1
    for rank in range(count):
        piece = state.pieces[state.order[rank]]
        if holes == 0 or (rank >= fixed and not _drop(state, holes, piece)):
            return max(rank, fixed)
        if rank + 1 < count:
            holes = _cut(state, holes, piece, least_side, least_area)
    return count


@compiled
def promote(state: SearchState, failed: int) -> None:
    """Move the piece that found no place up the order, and turn one of those ahead of it."""
    index = state.order[failed]
    target = below(state, failed)
    for rank in range(failed, target, -1):
        state.order[rank] = state.order[rank - 1]
    state.order[target] = index
    state.pieces[state.order[below(state, failed + 1)]].prefer = below(state, 3)
