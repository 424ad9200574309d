"""Whether a plant is believable. Each doubt is about something valid that is more often a slip than the truth."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from statistics import median

from autoclave_core.engine.model.plant import Layer, Plant, Settings, Tool
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.messages import Message

LONGEST_CURE_H = 48
SHORTEST_CURE_H = 0.5  # of a plant's longest
LONGEST_WORK_H = 100
FURTHEST = timedelta(days=5 * 365)
LEAST_LATE_SHARE = 0.005  # of a load's price, for a day late
UNLIKE_AREAS = 3  # times, between two tools for one cure
_LISTED = 5


def warnings_of(plant: Plant) -> list[str]:
    """Return the reader's warnings, and its doubts for a plant that was built or changed in code."""
    return list(dict.fromkeys((*plant.warnings, *doubts(plant))))


def with_doubts_renewed(before: Plant, changed: Plant) -> Plant:
    """Return the changed plant, with warnings of its own doubts in place of those that it had before."""
    old = doubts(before)
    kept = [warning for warning in changed.warnings if warning not in old]
    return replace(changed, warnings=tuple(dict.fromkeys((*kept, *doubts(changed)))))


def doubts(plant: Plant) -> list[Message]:
    """One message for each kind of doubt, naming the first few that it concerns."""
    found = [] if plant.orders else [Message("read.doubt_no_orders")]
    for code, names in (*_route_doubts(plant), *_order_doubts(plant), *_name_doubts(plant)):
        if listed := list(dict.fromkeys(names)):
            found.append(Message(code, names=listed[:_LISTED], count=len(listed)))
    return [*found, *_scale_doubts(plant), *_price_doubts(plant)]


def _route_doubts(plant: Plant) -> Iterator[tuple[str, Iterable[str]]]:
    steps = [(part, step) for part, route in plant.routes.items() for step in route]
    yield (
        "read.doubt_long_cure",
        (f"{part} ({s.hours:g} h)" for part, s in steps if s.kind == "cure" and s.hours > LONGEST_CURE_H),
    )
    yield (
        "read.doubt_long_work",
        (f"{part} ({s.hours:g} h)" for part, s in steps if s.staffed and s.hours > LONGEST_WORK_H),
    )
    no_layup = []
    too_short = []
    for part, route in plant.routes.items():
        for moulding in mouldings(route):
            if moulding[-1].kind == "demould" and all(step.kind != "layup" for step in route):
                no_layup.append(part)
            out: int | None = None
            for step in moulding:
                if step.kind == "cure":
                    if out is not None and step.out_minutes is not None and step.out_minutes < out:
                        too_short.append(part)
                    out = None
                elif step.kind == "layup" or out is not None:
                    out = (out or 0) + step.minutes
    yield "read.doubt_no_layup", no_layup
    yield "read.doubt_out_time", too_short
    yield "read.doubt_caul", _unlike_tools(plant)


def _unlike_tools(plant: Plant) -> Iterator[str]:
    """Yield the cures whose smallest tool is so much smaller than their largest that both may be needed at once."""
    for part, route in plant.routes.items():
        for step in route:
            if len(step.tools) < 2:
                continue
            tools = sorted((plant.tools[name] for name in step.tools if name in plant.tools), key=lambda t: t.area_mm2)
            if tools and tools[-1].area_mm2 >= UNLIKE_AREAS * tools[0].area_mm2:
                yield f"{part} ({tools[0].name}, {tools[-1].name})"


def _order_doubts(plant: Plant) -> Iterator[tuple[str, Iterable[str]]]:
    start = plant.settings.horizon_start
    end = plant.settings.horizon_end
    dated = [(order, order.due) for order in plant.orders.values() if order.due]
    far = (f"{o.name} ({due:%Y-%m-%d})" for o, due in dated if start - due > FURTHEST or due - end > FURTHEST)
    yield "read.doubt_far_due", far


def _name_doubts(plant: Plant) -> Iterator[tuple[str, Iterable[str]]]:
    alike = []
    classes = dict.fromkeys(name for tool in plant.tools.values() for name in tool.classes)
    labels = dict.fromkeys(order.together for order in plant.orders.values() if order.together)
    tables = (plant.autoclaves, plant.tools, plant.routes, plant.orders)
    for names in (*tables, plant.program_minutes, plant.crews, classes, labels):
        spellings = defaultdict(list)
        for name in names:
            spellings[name.casefold().replace(" ", "")].append(name)
        alike += [" / ".join(same) for same in spellings.values() if len(same) > 1]
    yield "read.doubt_case", alike
    named = [program for row in plant.changeovers for program in (row.before, row.after)]
    named += filter(None, (autoclave.last_program for autoclave in plant.autoclaves.values()))
    programs = {program.casefold(): program for program in plant.program_minutes}
    yield (
        "read.doubt_program",
        (name for name in named if name not in plant.program_minutes and name.casefold() in programs),
    )


def _sides(thing: Layer | Tool) -> list[int]:
    return sorted((thing.length_mm, thing.width_mm))


def _scale_doubts(plant: Plant) -> Iterator[Message]:
    """Where all tools are one and the same square, as in benchmarks, they are stand-ins, and no scale is expected."""
    sides = {side for tool in plant.tools.values() for side in (tool.length_mm, tool.width_mm)}
    beds = {name: _sides(autoclave.layers[0]) for name, autoclave in plant.autoclaves.items() if autoclave.layers}
    if len(sides) < 2 or not beds:
        return
    tools = [*map(_sides, plant.tools.values())]
    longest = max(map(max, beds.values()))
    tenfold_fit = all(
        any(10 * narrow <= bed[0] and 10 * long <= bed[1] for bed in beds.values()) for narrow, long in tools
    )
    # A plant with everything under half a metre is a puzzle, and has no scale either.
    if longest >= 1000 and tenfold_fit:
        yield Message("read.doubt_tiny_tools", tool=max(sides), bed=longest)
    elif max(sides) >= 500 and (small := [name for name, bed in beds.items() if bed[1] < min(1000, *map(max, tools))]):
        yield Message("read.doubt_tiny_beds", names=small)
    if 0 < (cure := max(plant.program_minutes.values(), default=0)) < 60 * SHORTEST_CURE_H:
        yield Message("read.doubt_short_cures", longest=timedelta(minutes=cure))


def _price_doubts(plant: Plant) -> Iterator[Message]:
    """The default penalties suit loads that cost about 1, and are easily forgotten when loads are priced in money."""
    load = _usual_load_price(plant)
    if not load or not plant.orders:
        return
    settings = plant.settings
    weight = median(order.cost_weight for order in plant.orders.values())
    if weight * settings.unplanned_cost < load:
        suggested = Settings.unplanned_cost * load
        yield Message("read.doubt_unplanned_cost", load=load, penalty=settings.unplanned_cost, suggested=suggested)
    day_late = settings.late_cost_per_day + settings.late_cost_per_order
    has_due_dates = any(order.due for order in plant.orders.values())
    if has_due_dates and 0 < weight * day_late < LEAST_LATE_SHARE * load:  # a price of 0 is a choice
        suggested = Settings.late_cost_per_day * load
        yield Message("read.doubt_late_cost", load=load, penalty=day_late, suggested=suggested)


def _usual_load_price(plant: Plant) -> float:
    """Return the median, over the routes' cures, of the price of a load in the cheapest autoclave that each may use."""
    cures = [step for route in plant.routes.values() for step in route if step.kind == "cure"]
    prices = []
    for cure in cures:
        allowed = [each for name, each in plant.autoclaves.items() if not cure.autoclaves or name in cure.autoclaves]
        if allowed:
            prices.append(min(autoclave.cost_of(cure.minutes) for autoclave in allowed))
    return median(prices) if prices else 0
