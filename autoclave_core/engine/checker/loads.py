"""The rules of whole loads: their time, their autoclave, and what their tools need in sum."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.layers import layer_faults
from autoclave_core.engine.checker.records import Records
from autoclave_core.engine.checker.wording import between, duration
from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Load
from autoclave_core.engine.model.plant import Autoclave, Plant, Tool
from autoclave_core.errors import Violation

ROUNDING = 1e-6  # sums of decimal weights are not exact


def load_faults(plant: Plant, records: Records, calendar: Calendar) -> Iterator[Violation]:
    for name, load in records.loads.items():
        contents = records.contents[name]
        if not contents:
            yield Violation("accounted", f"Load {name} holds nothing.", name)
        for rule, message in _time_faults(plant, calendar, load):
            yield Violation(rule, message, name)
        for placement in contents:
            if placement.tool not in plant.tools:
                message = f"Load {name} holds tool {placement.tool}, but the plant has no such tool."
                yield Violation("tool", message, name, placement.order)
        if autoclave := plant.autoclaves.get(load.autoclave):
            known = [placement for placement in contents if placement.tool in plant.tools]
            yield from _sum_faults(load, autoclave, [plant.tools[placement.tool] for placement in known])
            yield from layer_faults(plant, autoclave, known)
        else:
            message = f"Load {name} is in {load.autoclave}, but the plant has no such autoclave."
            yield Violation("autoclave", message, name)
    yield from _changeover_faults(records.loads.values(), timedelta(minutes=plant.settings.changeover_minutes))


def _time_faults(plant: Plant, calendar: Calendar, load: Load) -> Iterator[tuple[str, str]]:
    name, settings = load.name, plant.settings
    if load.program not in plant.program_minutes:
        yield "program", f"Load {name} runs program {load.program}, which no route uses."
    elif (lasts := load.end - load.start) != (takes := timedelta(minutes=plant.program_minutes[load.program])):
        yield "program", f"Load {name} lasts {duration(lasts)}, but program {load.program} takes {duration(takes)}."
    if load.start < settings.horizon_start or load.end > settings.horizon_end:
        horizon = between(settings.horizon_start, settings.horizon_end)
        yield "horizon", f"Load {name} runs {between(load.start, load.end)}, but the horizon is {horizon}."
    if obstacle := calendar.obstacle("autoclave", load.autoclave, load.start, load.end):
        yield "availability", f"Load {name} needs {load.autoclave} {between(load.start, load.end)}, but {obstacle}."


def _sum_faults(load: Load, autoclave: Autoclave, tools: Sequence[Tool]) -> Iterator[Violation]:
    for rule, unit, need, limit in (
        ("vacuum", "vacuum ports", sum(tool.vacuum_ports for tool in tools), autoclave.vacuum_ports),
        ("thermocouples", "thermocouples", sum(tool.thermocouples for tool in tools), autoclave.thermocouples),
        ("weight", "kg", sum(tool.weight_kg for tool in tools), autoclave.max_weight_kg),
    ):
        if limit is not None and need > limit + ROUNDING:
            message = f"Load {load.name} comes to {need:.10g} {unit}, but {autoclave.name} allows {limit:.10g}."
            yield Violation(rule, message, load.name)


def _changeover_faults(loads: Iterable[Load], changeover: timedelta) -> Iterator[Violation]:
    last_out: dict[str, Load] = {}
    for load in sorted(loads, key=lambda load: load.start):
        before = last_out.get(load.autoclave)
        if before and (gap := load.start - before.end) < changeover:
            side = "before" if gap < timedelta() else "after"
            message = (
                f"Load {load.name} starts in {load.autoclave} at {stamp(load.start)}, {duration(abs(gap))} {side} "
                f"load {before.name} ends; the changeover takes {duration(changeover)}."
            )
            yield Violation("changeover", message, load.name)
        if before is None or load.end > before.end:
            last_out[load.autoclave] = load
