"""The records of a plan: as workers exchange it, and as one worker changes it."""

from autoclave_core.engine.optimiser.kernel.records.fields import Flag, Float, Int32, Int64, Record

# In place of a cure's load. A cure is pending only within an iteration.
UNPLANNED = -1
PENDING = -2

# A cure's `lock_level`, where 0 is free
LOCKED = 1  # it stays in its load
SEALED = 2  # and that load takes no others


class PlanRow(Record):
    """One cure's place. A whole plan is such a row for each cure, and its spells."""

    autoclave: Int32  # NONE if it is unplanned
    start: Int32
    minutes: Int32
    tool: Int32
    layer: Int32
    x: Int32
    y: Int32
    rotated: Flag

    # As in TimesRecord
    begins: Int32
    takes: Int32
    laid_up: Int32
    frees: Int32
    finishes: Int32
    spells: Int32
    timed: Flag  # these come from an old plan, and stay if they still hold


class SpellRecord(Record):
    """Unbroken work on a step, in its crew's working minutes."""

    step: Int32
    first: Int32
    end: Int32


class TimesRecord(Record):
    """The times of a cure's other steps."""

    begins: Int32  # its first step
    takes: Int32  # its tool
    laid_up: Int32
    frees: Int32  # its tool
    finishes: Int32  # its last step
    spells: Int32  # how many


class AssignmentRecord(Record):
    """One cure in a worker's plan."""

    cost: Float
    charges: Float  # as in TotalsRecord
    tie_break: Float
    surrogate: Float
    stamp: Int64  # the last iteration that touched it

    load: Int32
    start: Int32
    tool: Int32
    layer: Int32
    x: Int32
    y: Int32
    rotated: Flag
    laid: Flag  # it has a position

    # As in TimesRecord
    begins: Int32
    takes: Int32
    frees: Int32
    finishes: Int32
    spells: Int32

    next_in_load: Int32
    previous_on_tool: Int32
    next_on_tool: Int32
    moved: Flag  # in this iteration
    at_home: Flag  # where the old plan had it


class LoadRecord(Record):
    cost: Float
    charges: Float  # as in TotalsRecord
    surrogate: Float
    changeover_cost: Float
    stamp: Int64

    autoclave: Int32
    program: Int32
    family: Int32
    start: Int32
    minutes: Int32
    open: Flag  # it is on its autoclave's timetable

    # Its contents
    first: Int32  # cure
    count: Int32  # of cures
    tools: Int32
    area: Int64
    weight: Int64
    ports: Int32
    thermocouples: Int32
    locked_cures: Int32
    sealed: Flag
    at_home: Int32  # cures that the old plan had here
    home: Int32  # one of those

    # What its cures allow
    least_minutes: Int32
    most_minutes: Int32
    wait_until: Int32
    area_price: Float
    limits_known: Flag


class LayerUseRecord(Record):
    """One layer of one load."""

    area: Int64
    padded_area: Int64
    key: Int64  # the sum of its tools' keys
    count: Int32


class ToolUseRecord(Record):
    cursor: Int32  # any cure on the tool
    waiting: Int32  # parts that lie on it and have no load


class TotalsRecord(Record):
    cost: Float
    charges: Float  # the part of `cost` that only steers: the prices of changes, and of not waiting
    tie_break: Float  # ranks equal costs
    surrogate: Float  # what the annealing lowers
    load_cost: Float
    capped_cost: Float  # of the capped program's loads
    broken: Int64  # changeovers that do not fit
