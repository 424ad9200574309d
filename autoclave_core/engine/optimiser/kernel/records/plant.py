"""The plant's records, which never change during a search."""

from autoclave_core.engine.optimiser.kernel.records.fields import Flag, Float, Int32, Int64, Record

# The bits of a tool's `turns`
STRAIGHT = 1
TURNED = 2

# The bits of a tool's role in a load rule
OF_CLASS = 1
NOT_WITH = 2

# An autoclave's `attended`, in the order of the model's `Attendance`
UNATTENDED = 0
AT_START = 1
AT_ENDS = 2
THROUGHOUT = 3


class SpanRecord(Record):
    start: Int32
    end: Int32


class StepRecord(Record):
    """A step before or after a cure."""

    minutes: Int32
    crew: Int32
    people: Int32
    most_spells: Int32
    staffed: Flag  # it needs working time
    counted: Flag  # its crew has head counts
    unbroken: Flag


class CureRecord(Record):
    # Prices
    late_rate: Float  # for each minute
    late_fee: Float  # once
    least_late: Float  # the cost of the lateness that no plan avoids
    penalty: Float  # if it is unplanned

    # What it needs of a load
    program: Int32
    family: Int32  # programs of one family have the same changeovers
    minutes: Int32
    most_minutes: Int32
    allowed: Int64  # a bit for each autoclave
    size: Float  # for sorting
    share: Float  # of a large load
    tool_share: Float
    least_area: Int64  # this and the next three are the least of any of its tools
    least_weight: Int64
    least_ports: Int32
    least_thermocouples: Int32
    package_area: Int64  # with the cures that must go with it

    # Its tools
    first_tool: Int32  # with `end_tool`, its range in `tool_choices`
    end_tool: Int32
    lies_on: Int32  # the tool that it has at the horizon's start

    # The cures that it is tied to
    previous: Int32  # in its order
    following: Int32
    moulding: Int32
    next_in_package: Int32  # a ring of the cures that move as one: a set, a kept package, or both
    in_set: Flag  # the ring is in one load, or in none
    in_kept_package: Flag  # the ring must stay planned
    next_lying_with: Int32  # a ring of the parts that lie on one tool at the horizon's start
    opens: Flag  # its moulding
    closes: Flag
    under_way: Flag

    # Times
    ready: Int32  # from when the steps before it may run
    earliest: Int32
    due: Int32
    last_end: Int32  # of a load that has it on time
    laid_up: Int32
    out_minutes: Int32
    cure_by: Int32  # its last start

    # Its other steps, as indices of `steps`, in the order of the route
    first_step: Int32
    hold_step: Int32  # takes the tool
    clock_step: Int32  # starts the out-time
    after_step: Int32  # the first after the cure
    free_step: Int32  # frees the tool
    end_step: Int32
    work_before: Float  # minutes times people, in the steps before the cure

    # Where the old plan had it
    home_autoclave: Int32
    home_start: Int32
    home_tool: Int32
    home_size: Int32  # the number of cures in that load
    change_price: Float  # if that load loses its slot or a cure
    addition_price: Float  # if it only takes more cures
    move_price: Float  # if this cure leaves its slot, and again if it leaves its tool
    unplanned_charge: Float  # the part of `penalty` that is no cost of the plan

    # Waiting for a fuller load
    wait_until: Int32  # the latest start that waiting may give it
    area_price: Float  # of a square millimetre, in a full load of its cheapest autoclave

    hopeless: Flag  # no plan has it
    promised: Flag  # it goes ahead of all others


class ToolRecord(Record):
    area: Int64
    padded_area: Int64
    weight: Int64
    key: Int64  # the same for tools that are alike
    length: Int32
    width: Int32
    turns: Int32
    ports: Int32
    thermocouples: Int32
    turnaround: Int32
    first_closed: Int32  # with `end_closed`, its range in `closed`
    end_closed: Int32
    occupants: Int32  # parts that lie on it at the horizon's start and need a cure
    is_ruled: Flag  # it has a role in a load rule


class LayerRecord(Record):
    usable_area: Int64
    padded_area: Int64
    key: Int64
    length: Int32
    width: Int32


class AutoclaveRecord(Record):
    cost: Float  # of each load
    minute_cost: Float
    bulk: Float  # its area, as a share of the largest autoclave's

    # Limits, and one over each of them
    usable_area: Int64
    weight: Int64
    ports: Int32
    thermocouples: Int32
    per_area: Float
    per_port: Float
    per_thermocouple: Float
    per_weight: Float
    per_part: Float

    first_layer: Int32  # an index of `layers`
    layers: Int32
    first_closed: Int32  # with `end_closed`, its range in `closed`
    end_closed: Int32
    attended: Int32
    crew: Int32

    # Its load before the horizon
    last_family: Int32
    last_end: Int32
    changeovers_from: Int32


class ChangeoverRecord(Record):
    cost: Float
    minutes: Int32
    lead: Int32  # the minutes for which it needs the autoclave itself


class RulesRecord(Record):
    cheapest_load: Float
    horizon: Int32
    transfer: Int32
    changeover: Int32
    parts_per_layer: Int32
    most_layers: Int32

    # A plant pays only for the rules that it uses.
    has_crews: Flag
    has_changeovers: Flag
    has_sharing: Flag
    has_lengths: Flag
    has_old_plan: Flag
