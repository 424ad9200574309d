"""Whether a plant is believable. Each doubt is about something valid that is more often a slip than the truth."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.messages import Message

LONGEST_CURE_H = 48
SHORTEST_CURE_H = 0.5  # of a plant's longest
SMALLEST_SHARE = 1 / 12  # the longest tool's, of the shortest bed's length
FURTHEST = timedelta(days=5 * 365)
_LISTED = 5


def doubts(plant: Plant) -> list[Message]:
    """One message for each kind of doubt, naming the first few that it concerns."""
    found = [] if plant.orders else [Message("read.doubt_no_orders")]
    for code, names in (*_route_doubts(plant), *_order_doubts(plant), *_name_doubts(plant)):
        if listed := list(dict.fromkeys(names)):
            found.append(Message(code, names=listed[:_LISTED], count=len(listed)))
    return found + list(_scale_doubts(plant))


def _route_doubts(plant: Plant) -> Iterator[tuple[str, Iterable[str]]]:
    steps = [(part, step) for part, route in plant.routes.items() for step in route]
    yield (
        "read.doubt_long_cure",
        (f"{part} ({s.hours:g} h)" for part, s in steps if s.kind == "cure" and s.hours > LONGEST_CURE_H),
    )
    no_layup, too_short = [], []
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


def _order_doubts(plant: Plant) -> Iterator[tuple[str, Iterable[str]]]:
    start, end = plant.settings.horizon_start, plant.settings.horizon_end
    dated = [(order, order.due) for order in plant.orders.values() if order.due]
    far = (f"{o.name} ({due:%Y-%m-%d})" for o, due in dated if start - due > FURTHEST or due - end > FURTHEST)
    yield "read.doubt_far_due", far


def _name_doubts(plant: Plant) -> Iterator[tuple[str, Iterable[str]]]:
    alike = []
    for names in (plant.autoclaves, plant.tools, plant.routes, plant.orders, plant.program_minutes, plant.crews):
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


def _scale_doubts(plant: Plant) -> Iterator[Message]:
    """Where all tools are one and the same square, as in benchmarks, they are stand-ins, and no scale is expected."""
    sides = {side for tool in plant.tools.values() for side in (tool.length_mm, tool.width_mm)}
    beds = [autoclave.layers[0] for autoclave in plant.autoclaves.values() if autoclave.layers]
    if len(sides) < 2 or not beds:
        return
    shortest, longest = min(bed.length_mm for bed in beds), max(max(bed.length_mm, bed.width_mm) for bed in beds)
    if shortest >= 1000 and max(sides) < min(SMALLEST_SHARE * shortest, 500):
        yield Message("read.doubt_tiny_tools", tool=max(sides), bed=shortest)
    elif min(max(tool.length_mm, tool.width_mm) for tool in plant.tools.values()) > longest:
        yield Message("read.doubt_tiny_beds", bed=longest)
    if 0 < (cure := max(plant.program_minutes.values(), default=0)) < 60 * SHORTEST_CURE_H:
        yield Message("read.doubt_short_cures", longest=timedelta(minutes=cure))
