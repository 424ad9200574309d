"""From the rows of `manual_plan` to loads of cures: which cure each row means, and which program each load ran."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import Autoclave, ManualEntry, Plant
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.errors import Violation


@dataclass(eq=False)
class ManualLoad:
    name: str
    autoclave: Autoclave
    start: int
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
    for load in loads.values():
        _run_commonest_program(plant, load)
    return sorted(loads.values(), key=lambda load: load.start), left_out


def _cures_meant(entry: ManualEntry, of_order: dict[str, list[Cure]]) -> list[Cure]:
    return [cure for cure in of_order.get(entry.order, []) if entry.step in (None, cure.step.number)]


def _unmatched(plant: Plant, entry: ManualEntry, earlier_loads: Sequence[str]) -> Violation:
    if entry.order not in plant.orders:
        problem = "the plant has no such order"
    elif earlier_loads:
        problem = f"it is already cured in {' and '.join(earlier_loads)}"
    else:
        problem = "it has no cure left" if entry.step is None else f"step {entry.step} is not a cure that it has left"
    message = f"Load {entry.load} lists order {entry.order}, but {problem}; the row is not scored."
    return Violation("accounted", message, entry.load, entry.order)


def _run_commonest_program(plant: Plant, load: ManualLoad) -> None:
    """Strays from other programs stay in the load for as long as it runs, and the checker names them."""
    program = Counter(cure.program for cure in load.cures).most_common(1)[0][0]
    minutes = plant.program_minutes[program]
    load.cures = [replace(cure, minutes=minutes) for cure in sorted(load.cures, key=lambda c: c.program != program)]
