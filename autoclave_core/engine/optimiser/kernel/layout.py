"""Finding positions on a layer, which is the slow part of the search and so is put off or spared where it can be."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.maxrects import extents, fill_holes, may_lie, promote
from autoclave_core.engine.optimiser.kernel.records import NONE, Record, SearchState
from autoclave_core.engine.optimiser.kernel.rng import chance, uniform
from autoclave_core.engine.optimiser.kernel.skyline import pack_skyline
from autoclave_core.engine.optimiser.kernel.state import shelf_of, touch_cure
from autoclave_core.engine.optimiser.kernel.tool_holds import is_in

_ALL_SKYLINE = 14  # tools
_MEMORY = 1024  # odds are halved at this many trials, so that they follow the search


@compiled
def layer_of(w: SearchState, load: int, layer: int) -> int:
    return w.autoclaves[w.loads[load].autoclave].first_layer + layer


@compiled
def position_is_free(w: SearchState, load: int, layer: int, tool: int, x: int, y: int, rotated: bool) -> bool:
    bed = w.layers[layer_of(w, load, layer)]
    along, across = extents(w.tools[tool], rotated)
    right, top = x + along, y + across
    if min(x, y) < 0 or right > bed.length or top > bed.width or not may_lie(w.tools[tool], rotated):
        return False
    other = w.loads[load].first
    while other != NONE:
        own = w.assigned[other]
        if own.layer == layer and own.laid and own.x < right and own.y < top:
            along, across = extents(w.tools[own.tool], own.rotated)
            if x < own.x + along and y < own.y + across:
                return False
        other = own.next_in_load
    return True


@compiled
def _odds(w: SearchState, load: int, layer: int, tool: int) -> Record:
    shelf, index = shelf_of(w, load, layer), layer_of(w, load, layer)
    area = shelf.padded_area + (w.tools[tool].padded_area if tool != NONE else 0)
    count = min(shelf.count + (tool != NONE), w.odds.shape[1] - 1)
    return w.odds[index, count, int(area / w.layers[index].padded_area * (w.odds.shape[2] - 1))]


@compiled
def _is_likely(w: SearchState, load: int, layer: int, tool: int) -> bool:
    """Whether layers this full have nearly always found a layout, so that looking for one can wait."""
    odds = _odds(w, load, layer, tool)
    return odds.fitted > w.tuning.likely_layout * (odds.asked + 1)


@compiled
def _add_piece(w: SearchState, index: int, cure: int, tool: Record) -> None:
    piece, own = w.pieces[index], w.assigned[cure]
    piece.cure, piece.length, piece.width, piece.turns = cure, tool.length, tool.width, tool.turns
    piece.area, piece.prefer, piece.x, piece.y, piece.rotated = tool.padded_area, 0, own.x, own.y, own.rotated
    w.order[index] = index


@compiled
def _gather(w: SearchState, load: int, layer: int, count: int) -> int:
    """List the layer's tools as pieces, those with a position first, and return how many have one."""
    laid, cure = 0, w.loads[load].first
    while cure != NONE:
        own = w.assigned[cure]
        if own.layer == layer and not (w.rules.has_sharing and is_in(w, own.previous_on_tool, load)):
            count -= not own.laid
            _add_piece(w, laid if own.laid else count, cure, w.tools[own.tool])
            laid += own.laid
        cure = own.next_in_load
    return laid


@compiled
def _clashes(w: SearchState, bed: Record, count: int) -> bool:
    """Whether the last piece cannot share the layer with one of the others, however they lie."""
    last = w.pieces[count - 1]
    for index in range(count - 1):
        piece, shares = w.pieces[index], False
        for turn in range(4):
            along, across = extents(last, turn & 1 == 1)
            other_along, other_across = extents(piece, turn > 1)
            if (
                may_lie(last, turn & 1 == 1)
                and may_lie(piece, turn > 1)
                and max(along, other_along) <= bed.length
                and max(across, other_across) <= bed.width
                and (along + other_along <= bed.length or across + other_across <= bed.width)
            ):
                shares = True
                break
        if not shares:
            return True
    return False


@compiled
def _largest_first(w: SearchState, count: int, noise: float) -> None:
    for index in range(count):
        piece = w.pieces[index]
        piece.rank = piece.area * (piece.length + piece.width) * (1 + noise * uniform(w))
        rank = index
        while rank and w.pieces[w.order[rank - 1]].rank < piece.rank:
            w.order[rank] = w.order[rank - 1]
            rank -= 1
        w.order[rank] = index


@compiled
def _repack(w: SearchState, bed: Record, count: int, attempts: int) -> bool:
    """Lay all pieces out from scratch. The more there are, the more of the attempts go to the skyline."""
    by_skyline = int(attempts * min(count / _ALL_SKYLINE, 0.9) + uniform(w))
    for _ in range(by_skyline):
        if pack_skyline(w, bed, count):
            return True
    for attempt in range(attempts - by_skyline):
        if attempt % 8 == 0:
            _largest_first(w, count, 1.0)
        placed = fill_holes(w, bed, 0, count)
        if placed == count:
            return True
        promote(w, placed)
    return False


@compiled
def _repack_unless_futile(w: SearchState, bed: Record, count: int, key: int, odds: Record, attempts: int) -> bool:
    """A set of shapes that has failed, or a density that nearly always does, is tried again only now and then."""
    failure = w.failures[(key >> 20) & (len(w.failures) - 1)]
    failed = failure.count if failure.key == key else 0
    promise = (odds.repacked + 1) / (odds.repacks + 1)
    if not chance(w, min(1.0, promise / w.tuning.worth_trying) / (1 + 6 * failed)):
        return False
    found = _repack(w, bed, count, attempts)
    failure.key, failure.count = key, 0 if found else failed + 1
    odds.repacks += 1
    odds.repacked += found
    return found


@compiled
def _lay_out(w: SearchState, load: int, layer: int, cure: int, tool: int, attempts: int) -> bool:
    """Give a position to every tool on the layer, and to this pending cure's if there is one."""
    shelf, bed, odds = shelf_of(w, load, layer), w.layers[layer_of(w, load, layer)], _odds(w, load, layer, tool)
    count, key = shelf.count, shelf.key + bed.key
    laid = _gather(w, load, layer, count)
    if cure != NONE:
        _add_piece(w, count, cure, w.tools[tool])
        count, key = count + 1, key + w.tools[tool].key
    if odds.asked >= _MEMORY:
        odds.asked, odds.fitted = odds.asked // 2, odds.fitted // 2
    if odds.repacks >= _MEMORY:
        odds.repacks, odds.repacked = odds.repacks // 2, odds.repacked // 2
    odds.asked += 1
    if _clashes(w, bed, count):
        return False
    if fill_holes(w, bed, laid, count) < count:
        if not _repack_unless_futile(w, bed, count, key, odds, attempts):
            return False
        laid = 0
    odds.fitted += 1
    for index in range(laid, count):
        piece = w.pieces[index]
        sharer = piece.cure
        while sharer != NONE:
            touch_cure(w, sharer)
            own = w.assigned[sharer]
            own.x, own.y, own.rotated, own.laid = piece.x, piece.y, piece.rotated, True
            sharer = own.next_on_tool if sharer != cure and is_in(w, own.next_on_tool, load) else NONE
    return True


@compiled
def _behind_the_rest(w: SearchState, load: int, layer: int) -> int:
    """Where the layer's last tool ends."""
    end, cure = 0, w.loads[load].first
    while cure != NONE:
        own = w.assigned[cure]
        if own.layer == layer and own.laid:
            end = max(end, own.x + extents(w.tools[own.tool], own.rotated)[0])
        cure = own.next_in_load
    return end


@compiled
def find_position(w: SearchState, cure: int, option: Record) -> bool:
    """For a pending cure's tool. Where a layout is likely, the search for it is put off."""
    own, saved, load, layer, tool = w.assigned[cure], w.saved[cure], option.load, option.layer, option.tool
    own.x, own.y, own.rotated, own.laid = saved.x, saved.y, saved.rotated, True
    if (
        saved.load == load
        and saved.layer == layer
        and position_is_free(w, load, layer, tool, own.x, own.y, own.rotated)
    ):
        return True
    covered = shelf_of(w, load, layer).padded_area + w.tools[tool].padded_area
    if covered < w.tuning.sparse_layer * w.layers[layer_of(w, load, layer)].padded_area:
        own.x, own.y = _behind_the_rest(w, load, layer), 0
        if position_is_free(w, load, layer, tool, own.x, own.y, own.rotated):
            return True
    own.laid = False
    if not w.task.verify and _is_likely(w, load, layer, tool):
        return True
    return _lay_out(w, load, layer, cure, tool, w.tuning.early_attempts)


@compiled
def lay_out_the_rest(w: SearchState) -> bool:
    """Find the layouts that were put off, now that the iteration is otherwise accepted."""
    for index in range(w.tally.touched_cures):
        own = w.assigned[w.touched_cures[index]]
        if own.load >= 0 and not own.laid and not _lay_out(w, own.load, own.layer, NONE, NONE, w.tuning.late_attempts):
            return False
    return True
