"""The cures, with their steps and choices, as the kernel's arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from autoclave_core.engine.model.clock import DAY, to_minute
from autoclave_core.engine.optimiser.equipment_arrays import LONGEST, kernel_minute
from autoclave_core.engine.optimiser.kernel import records
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, Array, table
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.timing import Timing


def cure_arrays(
    timing: Timing,
    cures: Sequence[Cure],
    feasibility: Sequence[CureFeasibility],
    tool_index: Mapping[str, int],
    unit: float,
) -> dict[str, Array]:
    kinds = _Kinds(timing, tool_index)
    kind_of = [kinds.index_of(cure, feasible) for cure, feasible in zip(cures, feasibility, strict=True)]
    array = table(records.CURE, kinds.rows)[kind_of]
    own = [_own_fields(timing, cure, feasible, unit) for cure, feasible in zip(cures, feasibility, strict=True)]
    for name in own[0] if own else ():
        array[name] = [fields[name] for fields in own]
    array["moulding"] = np.cumsum(array["opens"])
    array["package_mate"] = np.arange(len(array))
    array["home_autoclave"] = array["home_start"] = array["home_tool"] = NONE
    preference = np.array(kinds.preferences, np.int16).reshape(len(kinds.rows), len(timing.plant.autoclaves))
    return {
        "cures": array,
        "preference": preference[kind_of],
        "steps": table(records.STEP, kinds.steps),
        "tool_choices": np.array(kinds.tool_choices, np.int32),
    }


def _own_fields(timing: Timing, cure: Cure, feasible: CureFeasibility, unit: float) -> dict[str, Any]:
    settings, order = timing.plant.settings, cure.order
    due = kernel_minute(timing, to_minute(order.due)) if order.due else NEVER
    # All of an order's lateness is charged to its last cure.
    late_rate = settings.late_cost_per_day * order.cost_weight / DAY / unit if cure.last and order.due else 0
    late_if_unplanned = late_rate * max(0, timing.end - timing.start - due)
    return {
        "previous": NONE if cure.first else cure.index - 1,
        "following": NONE if cure.last else cure.index + 1,
        "ready": kernel_minute(timing, timing.ready(order)) if cure.first else 0,
        "earliest": kernel_minute(timing, feasible.earliest),
        "due": due,
        "laid_up": NEVER if cure.laid_up is None else kernel_minute(timing, cure.laid_up),
        "late_rate": late_rate,
        "penalty": settings.unplanned_cost * order.cost_weight / unit + late_if_unplanned,
        "hopeless": feasible.never is not None,
    }


class _Kinds:
    """What the cures of orders that stand at the same step of one part have in common, stored once."""

    def __init__(self, timing: Timing, tool_index: Mapping[str, int]) -> None:
        self._plant, self._tool_index = timing.plant, tool_index
        self._indices: dict[tuple[object, ...], int] = {}
        self._programs: dict[str, int] = {}
        self.rows: list[dict[str, Any]] = []
        self.preferences: list[list[int]] = []
        self.steps: list[dict[str, Any]] = []
        self.tool_choices: list[int] = []

    def index_of(self, cure: Cure, feasible: CureFeasibility) -> int:
        kind = (cure.order.part, cure.order.next_step, cure.order.tool, cure.step.number, cure.laid_up is None)
        if kind not in self._indices:
            self._indices[kind] = len(self.rows)
            self.rows.append(self._step_fields(cure) | self._tool_fields(cure, feasible))
            fitting, listed = {autoclave for _, autoclave in feasible.fits}, cure.step.autoclaves
            ranks = {name: listed.index(name) if listed else 0 for name in fitting}
            self.preferences.append([ranks.get(name, NONE) for name in self._plant.autoclaves])
        return self._indices[kind]

    def _step_fields(self, cure: Cure) -> dict[str, Any]:
        first_step, after_step = len(self.steps), len(self.steps) + len(cure.before)
        for step in (*cure.before, *cure.after):
            self.steps.append({"minutes": min(step.minutes, LONGEST), "staffed": step.staffed and step.minutes > 0})
        layups = [first_step + rank for rank, step in enumerate(cure.before) if step.kind == "layup"]
        return {
            "program": self._programs.setdefault(cure.program, len(self._programs)),
            "minutes": min(cure.minutes, LONGEST),
            "out_minutes": NEVER if cure.step.out_minutes is None else min(cure.step.out_minutes, NEVER),
            "first_step": first_step,
            "hold_step": first_step + cure.off_tool_before,
            "clock_step": layups[0] if layups and cure.laid_up is None else NONE,
            "after_step": after_step,
            "free_step": after_step + cure.on_tool_after - 1 if cure.on_tool_after else NONE,
            "end_step": len(self.steps),
            "opens": cure.opens,
            "closes": cure.closes,
            "under_way": cure.under_way and cure.opens,
        }

    def _tool_fields(self, cure: Cure, feasible: CureFeasibility) -> dict[str, Any]:
        tools = list(dict.fromkeys(tool for tool, _ in feasible.fits))
        self.tool_choices += (self._tool_index[tool] for tool in tools)
        area = min((self._plant.tools[tool].area_mm2 for tool in tools), default=0)
        waits_on_tool = cure.first and cure.under_way and cure.order.tool and cure.tools
        return {
            "first_tool": len(self.tool_choices) - len(tools),
            "end_tool": len(self.tool_choices),
            "lies_on": self._tool_index[cure.tools[0]] if waits_on_tool else NONE,
            "least_area": area,
            "package_area": area,
            "size": area,
        }
