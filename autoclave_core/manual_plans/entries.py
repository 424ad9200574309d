"""From the rows of `manual_plan` to loads of cures: which cure each row means, and which program each load ran."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import Autoclave, ManualEntry, Plant
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.errors import Violation
from autoclave_core.messages import Message


@dataclass(eq=False)
class ManualLoad:
    name: str
    autoclave: Autoclave
    start: int
    real_end: int | None = None
    minutes_needed: int = 0  # by its cures, however long it really ran
    cures: list[Cure] = field(default_factory=list)  # one of the load's program first
    given_tools: dict[int, str] = field(default_factory=dict)  # by the cure's index


def read_loads(plant: Plant, cures: Sequence[Cure]) -> tuple[list[ManualLoad], list[Violation]]:
    """The loads by start time, and the rows that had to be left out because they match no cure."""
    of_order: dict[str, list[Cure]] = defaultdict(list)
    for cure in cures:
        of_order[cure.order.name].append(cure)
    evident: dict[str, set[str]] = defaultdict(set)  # programs, by load, from the rows that can mean one cure only
    for entry in plant.manual_plan:
        if len(meant := _cures_meant(entry, of_order)) == 1:
            evident[entry.load].add(meant[0].program)

    loads: dict[str, ManualLoad] = {}
    cured_in: dict[Cure, str] = {}
    left_out = []
    # Rows that name their step choose first; the others take their order's remaining cures in time order.
    for entry in sorted(plant.manual_plan, key=lambda entry: (entry.step is None, entry.start)):
        meant = _cures_meant(entry, of_order)
        if not (free := [cure for cure in meant if cure not in cured_in]):
            left_out.append(_unmatched(plant, entry, [cured_in[cure] for cure in meant]))
            continue
        cure = next((cure for cure in free if cure.program in evident[entry.load]), free[0])
        cured_in[cure] = entry.load
        if entry.load not in loads:
            loads[entry.load] = ManualLoad(entry.load, plant.autoclaves[entry.autoclave], to_minute(entry.start))
        loads[entry.load].cures.append(cure)
        if entry.tool:
            loads[entry.load].given_tools[cure.index] = entry.tool
        if entry.end:
            loads[entry.load].real_end = to_minute(entry.end)
    for load in loads.values():
        _run_commonest_program(load)
    return sorted(loads.values(), key=lambda load: (load.start, load.autoclave.name)), left_out


def _cures_meant(entry: ManualEntry, of_order: dict[str, list[Cure]]) -> list[Cure]:
    return [cure for cure in of_order.get(entry.order, []) if entry.step in (None, cure.step.number)]


def _unmatched(plant: Plant, entry: ManualEntry, earlier_loads: Sequence[str]) -> Violation:
    row = {"load": entry.load, "order": entry.order}
    if entry.order not in plant.orders:
        message = Message("study.row_unknown_order", **row)
    elif earlier_loads:
        message = Message("study.row_already_cured", loads=earlier_loads, **row)
    elif entry.step is None:
        message = Message("study.row_no_cure_left", **row)
    else:
        message = Message("study.row_not_a_cure", step=entry.step, **row)
    return Violation("accounted", message, entry.load, entry.order)


def _run_commonest_program(load: ManualLoad) -> None:
    """Give the load the program of most of its cures. The others stay in it, and the checker names them."""
    program = Counter(cure.program for cure in load.cures).most_common(1)[0][0]
    load.minutes_needed = max(cure.minutes for cure in load.cures if cure.program == program)
    minutes = load.minutes_needed if load.real_end is None else load.real_end - load.start
    load.cures = [cure.lasting(minutes) for cure in sorted(load.cures, key=lambda c: c.program != program)]
