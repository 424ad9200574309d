"""The records of the search itself: its task, its counters and its working space."""

from autoclave_core.engine.optimiser.kernel.records.fields import Flag, Float, Int32, Int64, Record

# How closely `calendar.py` looks at the crews
ROUGH = 0
EXACT = 1
SEARCHING = 2


class TaskRecord(Record):
    """What a worker is to do in one epoch. The fields of `cooling.AnnealingState` come first."""

    temperature: Float
    flat_share: Float
    curved_share: Float
    sequence_share: Float
    capped_program: Int32
    cap: Float
    waiting_price: Float
    waiting_fee: Float
    room_share: Float

    target: Float  # the cost at which to stop
    iterations: Int64
    window_start: Int32
    window_end: Int32
    work_until: Int32
    verify: Flag  # test each row that is taken over, and find a place for each cure that has none
    left_shift: Flag  # tidy the plan instead of searching
    follow_layups: Flag  # a left shift with only that one move
    halt: Flag  # set from another thread


class CountersRecord(Record):
    ceiling: Float  # the surrogate above which this iteration is rejected
    run_length: Float  # changes to the drafts in one run
    stamp: Int64  # this iteration's number

    # How much is in use of the state's array of the same name
    touched_cures: Int32
    touched_loads: Int32
    pending: Int32
    unplanned: Int32
    movable: Int32
    unexported: Int32
    changed_drafts: Int32
    spare_drafts: Int32

    load_cursor: Int32  # where to look for a spare load record
    focus: Int32  # the minute that this iteration is about
    favourite: Int32  # a load that pending cures try first
    avoid_own_load: Int32  # a cure that should not go back
    leader: Int32  # a cure that is assigned first


class OptionRecord(Record):
    """One way for a cure to join a load."""

    score: Float
    late: Float  # the part of the score that is lateness
    load: Int32
    tool: Int32
    layer: Int32
    shares: Flag  # the tool is in the load already


class PushRecord(Record):
    """A load that must make way, and its new start."""

    load: Int32
    start: Int32


# Layout


class PieceRecord(Record):
    """A tool while a layer is laid out."""

    rank: Float
    area: Int64
    cure: Int32
    length: Int32
    width: Int32
    turns: Int32
    prefer: Int32  # one of the turns, or 0
    narrow_side: Int32
    x: Int32
    y: Int32
    rotated: Flag


class RectangleRecord(Record):
    left: Int32
    bottom: Int32
    right: Int32
    top: Int32


class LedgeRecord(Record):
    x: Int32
    y: Int32


class OddsRecord(Record):
    """How often layouts of one density were looked for and found: in all, and from scratch."""

    asked: Int32
    fitted: Int32
    repacks: Int32
    repacked: Int32


class FailureRecord(Record):
    """How often one set of tools has found no layout."""

    key: Int64
    count: Int32


# Sequences


class DraftRecord(Record):
    """A load in the light copy of the plan. A shared tool counts by its share."""

    cost: Float
    surrogate: Float
    stamp: Int64
    changed: Flag

    autoclave: Int32
    program: Int32
    family: Int32
    start: Int32
    minutes: Int32
    most_minutes: Int32
    ready: Int32
    allowed: Int64  # a bit for each autoclave

    first: Int32  # cure
    count: Int32  # of cures
    locked_cures: Int32
    tools: Float
    area: Float
    weight: Float
    ports: Float
    thermocouples: Float

    on_time_end: Int32  # up to this end, no cure is late
    all_late_end: Int32  # past this end, lateness costs `late_base + late_rate * end`
    late_rate: Float
    late_base: Float


class ChangeRecord(Record):
    """Takes the load at a position of a sequence away, or puts one there, or both."""

    autoclave: Int32
    position: Int32
    load: Int32
    trial: Int32
    removes: Flag


class EditRecord(Record):
    """Its `size` entries replace an autoclave's loads from `first` up to `rest`."""

    autoclave: Int32
    first: Int32
    rest: Int32
    size: Int32


class EntryRecord(Record):
    """One load of an edit."""

    cost: Float
    surrogate: Float
    load: Int32
    trial: Int32  # unless NONE, the load gets this trial's cures
    start: Int32
    end: Int32
    family: Int32
