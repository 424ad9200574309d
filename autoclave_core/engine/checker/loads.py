"""The rules of whole loads: their time, their autoclave, and what their tools need in sum."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.layers import layer_faults
from autoclave_core.engine.checker.records import PlanRows
from autoclave_core.engine.model.clock import whole_minutes
from autoclave_core.engine.model.plan import Load, Placement
from autoclave_core.engine.model.plant import Autoclave, Plant, Step, Tool, crew_name
from autoclave_core.errors import Violation
from autoclave_core.messages import Message

ROUNDING = 1e-6  # sums of decimal weights are not exact
MINUTE = timedelta(minutes=1)


def load_faults(plant: Plant, records: PlanRows, calendar: Calendar) -> Iterator[Violation]:
    program_minutes = plant.program_minutes
    for name, load in records.loads.items():
        contents = records.contents[name]
        if not contents:
            yield Violation("accounted", Message("check.empty_load", load=name), name)
        cures = {p.order: step for p in contents if (step := records.cure_of(p)) and step.program == load.program}
        yield from _length_faults(program_minutes, load, cures)
        for rule, message in _time_faults(plant, calendar, load):
            yield Violation(rule, message, name)
        on_tool = defaultdict(list)
        for placement in contents:
            if placement.tool in plant.tools:
                on_tool[placement.tool].append(placement)
            else:
                yield Violation("tool", Message("check.no_tool", load=name, tool=placement.tool), name, placement.order)
        for placements in on_tool.values():
            yield from _sharing_faults(records, placements)
        if autoclave := plant.autoclaves.get(load.autoclave):
            yield from _sum_faults(load, autoclave, [plant.tools[tool] for tool in on_tool])
            yield from _class_faults(plant, load, [plant.tools[tool] for tool in on_tool])
            yield from _attendance_faults(calendar, load, autoclave)
            yield from layer_faults(plant, autoclave, [placements[0] for placements in on_tool.values()])
        else:
            yield Violation("autoclave", Message("check.no_autoclave", load=name, autoclave=load.autoclave), name)
    yield from _changeover_faults(plant, calendar, records.loads.values())


def _length_faults(program_minutes: Mapping[str, int], load: Load, cures: dict[str, Step]) -> Iterator[Violation]:
    names = {"load": load.name, "program": load.program}
    if load.program not in program_minutes:
        yield Violation("program", Message("check.no_program", **names), load.name)
        return
    lasts = load.end - load.start
    longest = program_minutes[load.program]
    needs = MINUTE * max((longest if s.max_hours is None else s.minutes for s in cures.values()), default=longest)
    if lasts != needs:
        yield Violation("program", Message("check.load_length", lasts=lasts, needs=needs, **names), load.name)
    for order, step in cures.items():
        if step.max_hours is not None and lasts > (most := MINUTE * whole_minutes(step.max_hours)):
            message = Message("check.overcured", load=load.name, order=order, lasts=lasts, bears=most)
            yield Violation("program", message, load.name, order)


def _time_faults(plant: Plant, calendar: Calendar, load: Load) -> Iterator[tuple[str, str]]:
    settings = plant.settings
    times = {"load": load.name, "start": load.start, "end": load.end}
    if load.start < settings.horizon_start or load.end > settings.horizon_end:
        yield "horizon", Message("check.horizon", first=settings.horizon_start, last=settings.horizon_end, **times)
    if obstacle := calendar.obstacle("autoclave", load.autoclave, load.start, load.end):
        yield "availability", Message("check.autoclave_closed", autoclave=load.autoclave, obstacle=obstacle, **times)


def _sharing_faults(records: PlanRows, placements: Sequence[Placement]) -> Iterator[Violation]:
    if len(placements) == 1:
        return
    first = placements[0]
    last = placements[-1]
    names = {"load": first.load, "tool": first.tool, "orders": [placement.order for placement in placements]}
    if sum(Fraction(1, step.parts_per_tool if (step := records.cure_of(p)) else 1) for p in placements) > 1:
        yield Violation("tool_clash", Message("check.tool_overfull", **names), last.load, last.order)
    if len({(p.layer, p.x_mm, p.y_mm, p.rotated) for p in placements}) > 1:
        yield Violation("layout", Message("check.two_places", **names), last.load, last.order)


def _sum_faults(load: Load, autoclave: Autoclave, tools: Sequence[Tool]) -> Iterator[Violation]:
    for rule, need, limit in (
        ("vacuum", sum(tool.vacuum_ports for tool in tools), autoclave.vacuum_ports),
        ("thermocouples", sum(tool.thermocouples for tool in tools), autoclave.thermocouples),
        ("weight", sum(tool.weight_kg for tool in tools), autoclave.max_weight_kg),
    ):
        if limit is not None and need > limit + ROUNDING:
            amounts = {"need": need, "limit": limit, "unit": Message(f"common.unit_{rule}")}
            yield Violation(rule, Message("check.sum", load=load.name, autoclave=autoclave.name, **amounts), load.name)


def _class_faults(plant: Plant, load: Load, tools: Sequence[Tool]) -> Iterator[Violation]:
    for rule in plant.load_rules:
        if rule.autoclave not in (None, load.autoclave):
            continue
        members = [tool.name for tool in tools if set(tool.classes) & set(rule.classes)]
        opposed = [tool.name for tool in tools if set(tool.classes) & set(rule.not_with)]
        names = {"load": load.name, "classes": rule.classes}
        if rule.most is not None and len(members) > rule.most:
            yield Violation("class", Message("check.class_most", tools=members, most=rule.most, **names), load.name)
        if pair := next(((one, other) for one in members for other in opposed if one != other), None):
            message = Message("check.class_mixed", tool=pair[0], other=pair[1], not_with=rule.not_with, **names)
            yield Violation("class", message, load.name)


def _attendance_faults(calendar: Calendar, load: Load, autoclave: Autoclave) -> Iterator[Violation]:
    if autoclave.attended == "no" or load.end <= load.start:
        return
    first = (load.start, load.start + MINUTE)
    last = (load.end - MINUTE, load.end)
    watched = {"start": [first], "ends": [first, last], "throughout": [(load.start, load.end)]}[autoclave.attended]
    if not all(calendar.is_on_shift(autoclave.crew, *span) for span in watched):
        names = {"load": load.name, "autoclave": autoclave.name, "crew": crew_name(autoclave.crew)}
        message = Message(f"check.unattended_{autoclave.attended}", start=load.start, end=load.end, **names)
        yield Violation("attended", message, load.name)


def _changeover_faults(plant: Plant, calendar: Calendar, loads: Iterable[Load]) -> Iterator[Violation]:
    rows = {(row.autoclave, row.before, row.after): row for row in plant.changeovers}
    last_out = {
        name: Load("", name, autoclave.last_program or "", datetime.min, autoclave.last_end or datetime.min)
        for name, autoclave in plant.autoclaves.items()
    }
    for running in plant.running_loads:
        known = last_out[running.autoclave]
        last_out[running.autoclave] = replace(known, end=max(known.end, running.end))
    begun = {(each.autoclave, each.program): each.start for each in plant.running_changeovers}
    for load in sorted(loads, key=lambda load: load.start):
        if (before := last_out.get(load.autoclave)) is None:
            continue
        change = before.program, load.program
        row = rows.get((load.autoclave, *change)) or rows.get((None, *change))
        takes = MINUTE * whole_minutes(row.hours if row else plant.settings.changeover_h)
        values = {"load": load.name, "autoclave": load.autoclave, "start": load.start, "takes": takes}
        opens = min(plant.settings.horizon_start, plant.autoclaves[load.autoclave].last_end or datetime.max)
        opens = min(opens, begun.get((load.autoclave, load.program), opens))
        message = None
        if (gap := load.start - before.end) < takes:
            code = "check.first_too_soon" if not before.name else "check.overlap" if gap.days < 0 else "check.too_soon"
            message = Message(code, gap=abs(gap), before=before.name, end=before.end, **values)
        elif row and load.start - opens < takes:
            message = Message("check.changeover_early", **values)
        elif row and (obstacle := calendar.obstacle("autoclave", load.autoclave, load.start - takes, load.start)):
            message = Message("check.changeover_closed", obstacle=obstacle, **values)
        if message:
            yield Violation("changeover", message, load.name)
        if load.end > before.end:
            last_out[load.autoclave] = load
