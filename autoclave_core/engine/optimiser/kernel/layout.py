"""Finding positions on a layer, which is the slow part of the search and so is put off or spared where it can be."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.maxrects import extents, fill_holes, may_lie, promote
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plant import LayerRecord, ToolRecord
from autoclave_core.engine.optimiser.kernel.records.search import OddsRecord, OptionRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.rng import chance, uniform
from autoclave_core.engine.optimiser.kernel.skyline import pack_skyline
from autoclave_core.engine.optimiser.kernel.state import layer_use_of, touch_cure
from autoclave_core.engine.optimiser.kernel.tool_holds import is_in

_ALL_SKYLINE = 14  # tools
_MEMORY = 1024  # odds are halved at this many trials, so that they follow the search


@compiled
def layer_of(state: SearchState, load: int, layer: int) -> int:
    return state.autoclaves[state.loads[load].autoclave].first_layer + layer


@compiled
def position_is_free(state: SearchState, load: int, layer: int, tool: int, x: int, y: int, rotated: bool) -> bool:
    bed = state.layers[layer_of(state, load, layer)]
    along, across = extents(state.tools[tool], rotated)
    right = x + along
    top = y + across
    if min(x, y) < 0 or right > bed.length or top > bed.width or not may_lie(state.tools[tool], rotated):
        return False
    other = state.loads[load].first
    while other != NONE:
        own = state.assigned[other]
        if own.layer == layer and own.laid and own.x < right and own.y < top:
            along, across = extents(state.tools[own.tool], own.rotated)
            if x < own.x + along and y < own.y + across:
                return False
        other = own.next_in_load
    return True


@compiled
def _odds(state: SearchState, load: int, layer: int, tool: int) -> OddsRecord:
    use = layer_use_of(state, load, layer)
    index = layer_of(state, load, layer)
    area = use.padded_area + (state.tools[tool].padded_area if tool != NONE else 0)
    count = min(use.count + (tool != NONE), state.odds.shape[1] - 1)
    return state.odds[index, count, int(area / state.layers[index].padded_area * (state.odds.shape[2] - 1))]


@compiled
def _is_likely(state: SearchState, load: int, layer: int, tool: int) -> bool:
    """Whether layers this full have nearly always found a layout, so that looking for one can wait."""
    odds = _odds(state, load, layer, tool)
    return odds.fitted > state.tuning.likely_layout * (odds.asked + 1)


@compiled
def _add_piece(state: SearchState, index: int, cure: int, tool: ToolRecord) -> None:
    piece = state.pieces[index]
    own = state.assigned[cure]
    piece.cure = cure
    piece.length = tool.length
    piece.width = tool.width
    piece.turns = tool.turns
    piece.area = tool.padded_area
    piece.prefer = 0
    piece.x = own.x
    piece.y = own.y
    piece.rotated = own.rotated
    state.order[index] = index


@compiled
def _gather(state: SearchState, load: int, layer: int, count: int) -> int:
    """List the layer's tools as pieces, those with a position first, and return how many have one."""
    laid = 0
    cure = state.loads[load].first
    while cure != NONE:
        own = state.assigned[cure]
        if own.layer == layer and not (state.rules.has_sharing and is_in(state, own.previous_on_tool, load)):
            count -= not own.laid
            _add_piece(state, laid if own.laid else count, cure, state.tools[own.tool])
            laid += own.laid
        cure = own.next_in_load
    return laid


@compiled
def _clashes(state: SearchState, bed: LayerRecord, count: int) -> bool:
    """Whether the last piece cannot share the layer with one of the others, however they lie."""
    last = state.pieces[count - 1]
    for index in range(count - 1):
        piece = state.pieces[index]
        shares = False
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
def _largest_first(state: SearchState, count: int, noise: float) -> None:
    for index in range(count):
        piece = state.pieces[index]
        piece.rank = piece.area * (piece.length + piece.width) * (1 + noise * uniform(state))
        rank = index
        while rank and state.pieces[state.order[rank - 1]].rank < piece.rank:
            state.order[rank] = state.order[rank - 1]
            rank -= 1
        state.order[rank] = index


@compiled
def _repack(state: SearchState, bed: LayerRecord, count: int, attempts: int) -> bool:
    """Lay all pieces out from scratch. The more there are, the more of the attempts go to the skyline."""
    by_skyline = int(attempts * min(count / _ALL_SKYLINE, 0.9) + uniform(state))
    for _ in range(by_skyline):
        if pack_skyline(state, bed, count):
            return True
    for attempt in range(attempts - by_skyline):
        if attempt % 8 == 0:
            _largest_first(state, count, 1.0)
        placed = fill_holes(state, bed, 0, count)
        if placed == count:
            return True
        promote(state, placed)
    return False


@compiled
def _repack_unless_futile(
    state: SearchState, bed: LayerRecord, count: int, key: int, odds: OddsRecord, attempts: int
) -> bool:
    """Lay the pieces out from scratch, but only now and then for shapes or a density that have mostly failed."""
    failure = state.failures[(key >> 20) & (len(state.failures) - 1)]
    failed = failure.count if failure.key == key else 0
    promise = (odds.repacked + 1) / (odds.repacks + 1)
    if not chance(state, min(1.0, promise / state.tuning.worth_trying) / (1 + 6 * failed)):
        return False
    found = _repack(state, bed, count, attempts)
    failure.key = key
    failure.count = 0 if found else failed + 1
    odds.repacks += 1
    odds.repacked += found
    return found


@compiled
def _lay_out(state: SearchState, load: int, layer: int, cure: int, tool: int, attempts: int) -> bool:
    """Give a position to every tool on the layer, and to this pending cure's if there is one."""
    use = layer_use_of(state, load, layer)
    bed = state.layers[layer_of(state, load, layer)]
    odds = _odds(state, load, layer, tool)
    count = use.count
    key = use.key + bed.key
    laid = _gather(state, load, layer, count)
    if cure != NONE:
        _add_piece(state, count, cure, state.tools[tool])
        count = count + 1
        key = key + state.tools[tool].key
    if odds.asked >= _MEMORY:
        odds.asked = odds.asked // 2
        odds.fitted = odds.fitted // 2
    if odds.repacks >= _MEMORY:
        odds.repacks = odds.repacks // 2
        odds.repacked = odds.repacked // 2
    odds.asked += 1
    if _clashes(state, bed, count):
        return False
    if fill_holes(state, bed, laid, count) < count:
        if not _repack_unless_futile(state, bed, count, key, odds, attempts):
            return False
        laid = 0
    odds.fitted += 1
    for index in range(laid, count):
        piece = state.pieces[index]
        sharer = piece.cure
        while sharer != NONE:
            touch_cure(state, sharer)
            own = state.assigned[sharer]
            own.x = piece.x
            own.y = piece.y
            own.rotated = piece.rotated
            own.laid = True
            sharer = own.next_on_tool if sharer != cure and is_in(state, own.next_on_tool, load) else NONE
    return True


@compiled
def _behind_the_rest(state: SearchState, load: int, layer: int) -> int:
    """Where the layer's last tool ends."""
    end = 0
    cure = state.loads[load].first
    while cure != NONE:
        own = state.assigned[cure]
        if own.layer == layer and own.laid:
            end = max(end, own.x + extents(state.tools[own.tool], own.rotated)[0])
        cure = own.next_in_load
    return end


@compiled
def find_position(state: SearchState, cure: int, option: OptionRecord) -> bool:
    """Return whether a pending cure's tool has a position. Where a layout is likely, the search is put off."""
    own = state.assigned[cure]
    saved = state.saved[cure]
    load = option.load
    layer = option.layer
    tool = option.tool
    own.x = saved.x
    own.y = saved.y
    own.rotated = saved.rotated
    own.laid = True
    if (
        saved.load == load
        and saved.layer == layer
        and position_is_free(state, load, layer, tool, own.x, own.y, own.rotated)
    ):
        return True
    covered = layer_use_of(state, load, layer).padded_area + state.tools[tool].padded_area
    if covered < state.tuning.sparse_layer * state.layers[layer_of(state, load, layer)].padded_area:
        own.x = _behind_the_rest(state, load, layer)
        own.y = 0
        if position_is_free(state, load, layer, tool, own.x, own.y, own.rotated):
            return True
    own.laid = False
    if not state.task.verify and _is_likely(state, load, layer, tool):
        return True
    return _lay_out(state, load, layer, cure, tool, state.tuning.early_attempts)


@compiled
def lay_out_the_rest(state: SearchState) -> bool:
    """Find the layouts that were put off, now that the iteration is otherwise accepted."""
    for index in range(state.counters.touched_cures):
        own = state.assigned[state.touched_cures[index]]
        if (
            own.load >= 0
            and not own.laid
            and not _lay_out(state, own.load, own.layer, NONE, NONE, state.tuning.late_attempts)
        ):
            return False
    return True
