"""The cures, with their steps and choices, as the kernel's arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute
from autoclave_core.engine.model.plant import Step
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plant import CureRecord, StepRecord
from autoclave_core.engine.optimiser.time_arrays import LONGEST, MOST_PEOPLE, crew_order, families, kernel_minute
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, cures_lying_on_tools
from autoclave_core.engine.scheduling.timing import Timing

_MOST_SPELLS = 64  # of one step


def cure_arrays(
    timing: Timing,
    cures: Sequence[Cure],
    feasibility: Sequence[CureFeasibility],
    tool_index: Mapping[str, int],
    tools: Array,
    unit: float,
) -> dict[str, Array]:
    kinds = _Kinds(timing, tool_index, tools)
    kind_of = [kinds.index_of(cure, feasible) for cure, feasible in zip(cures, feasibility, strict=True)]
    array = CureRecord.table(kinds.rows)[kind_of]
    own = [_own_fields(timing, cure, feasible, unit) for cure, feasible in zip(cures, feasibility, strict=True)]
    for name in own[0] if own else ():
        array[name] = [fields[name] for fields in own]
    array["penalty"] += late_costs(array, timing.end - timing.start)
    finishes = np.array([feasible.finishes for feasible in feasibility], np.int64) - timing.start
    array["least_late"] = np.minimum(late_costs(array, finishes), array["penalty"])
    array["moulding"] = np.cumsum(array["opens"])
    array["next_in_package"] = array["next_lying_with"] = np.arange(len(array))
    for on_tool in cures_lying_on_tools(cures).values():
        ring = [cure.index for cure in on_tool]
        array["next_lying_with"][ring] = np.roll(ring, 1)
    array["home_autoclave"] = array["home_start"] = array["home_tool"] = NONE
    preference = np.array(kinds.preferences, np.int16).reshape(len(kinds.rows), len(timing.plant.autoclaves))
    return {
        "cures": array,
        "preference": preference[kind_of],
        "steps": StepRecord.table(kinds.steps),
        "tool_choices": np.array(kinds.tool_choices, np.int32),
    }


def late_costs(cures: Array, finishes: Array) -> Array:
    """Return `measures.late_cost` for all cures at once."""
    late = np.maximum(finishes - cures["due"].astype(np.int64), 0)
    return cures["late_rate"] * late + cures["late_fee"] * (late > 0)


def _own_fields(timing: Timing, cure: Cure, feasible: CureFeasibility, unit: float) -> dict[str, Any]:
    settings = timing.plant.settings
    order = cure.order
    due = to_minute(order.due) if order.due else NEVER
    # All of an order's lateness is charged to its last cure.
    weight = order.cost_weight / unit if cure.last and order.due else 0
    last_end = due
    if weight and cure.after:
        last_end = timing.last_end_on_time(cure, due)
        if last_end < -NEVER // 2:
            last_end = min(due, timing.start)
    return {
        "previous": NONE if cure.first else cure.index - 1,
        "following": NONE if cure.last else cure.index + 1,
        "ready": kernel_minute(timing, timing.ready(order)) if cure.first else 0,
        "earliest": kernel_minute(timing, feasible.earliest),
        "due": kernel_minute(timing, due),
        "last_end": kernel_minute(timing, last_end) if weight else FAR,
        "laid_up": FAR if cure.laid_up is None else kernel_minute(timing, cure.laid_up),
        "cure_by": kernel_minute(timing, cure.cure_by),
        "late_rate": settings.late_cost_per_day * weight / DAY,
        "late_fee": settings.late_cost_per_order * weight,
        "penalty": settings.unplanned_cost * order.cost_weight / unit,
        "hopeless": feasible.never is not None,
    }


class _Kinds:
    """What the cures of orders that stand at the same step of one part have in common, stored once."""

    def __init__(self, timing: Timing, tool_index: Mapping[str, int], tools: Array) -> None:
        self._timing = timing
        self._tool_index = tool_index
        self._needs = {field: tools[field].tolist() for field in ("area", "ports", "thermocouples", "weight")}
        self._crews = crew_order(timing)
        self._families = families(timing)
        self._indices: dict[object, int] = {}
        self._programs: dict[str, int] = {}
        self.rows: list[dict[str, Any]] = []
        self.preferences: list[list[int]] = []
        self.steps: list[dict[str, Any]] = []
        self.tool_choices: list[int] = []

    def index_of(self, cure: Cure, feasible: CureFeasibility) -> int:
        if (kind := cure.kind) not in self._indices:
            self._indices[kind] = len(self.rows)
            fitting = {autoclave for _, autoclave in feasible.fits}
            listed = cure.step.autoclaves
            ranks = {name: listed.index(name) if listed else 0 for name in fitting}
            self.preferences.append([ranks.get(name, NONE) for name in self._timing.plant.autoclaves])
            allowed = sum({1 << index % 63 for index, rank in enumerate(self.preferences[-1]) if rank != NONE})
            self.rows.append(self._step_fields(cure) | self._tool_fields(cure, feasible) | {"allowed": allowed})
        return self._indices[kind]

    def _step_row(self, step: Step) -> dict[str, Any]:
        staffed = step.staffed and step.minutes > 0
        counted = staffed and self._timing.idle_crews[step.crew].limited
        return {
            "minutes": min(step.minutes, LONGEST),
            "crew": self._crews[step.crew] if staffed else NONE,
            "people": min(step.people, MOST_PEOPLE + 1),
            "most_spells": min(4 + step.minutes // 60, _MOST_SPELLS) * counted,
            "staffed": staffed,
            "counted": counted,
            "unbroken": step.unbroken,
        }

    def _step_fields(self, cure: Cure) -> dict[str, Any]:
        first_step = len(self.steps)
        after_step = len(self.steps) + len(cure.before)
        self.steps += map(self._step_row, cure.other_steps)
        layups = [first_step + rank for rank, step in enumerate(cure.before) if step.kind == "layup"]
        out_minutes = cure.step.out_minutes
        return {
            "program": self._programs.setdefault(cure.program, len(self._programs)),
            "family": self._families.get(cure.program, 0),
            "minutes": min(cure.minutes, LONGEST),
            "most_minutes": min(cure.most_minutes, LONGEST),
            "out_minutes": FAR if out_minutes is None else min(out_minutes, FAR),
            "first_step": first_step,
            "hold_step": first_step + cure.off_tool_before,
            "clock_step": layups[0] if layups and cure.laid_up is None else NONE,
            "after_step": after_step,
            "free_step": after_step + cure.on_tool_after - 1 if cure.on_tool_after else NONE,
            "end_step": len(self.steps),
            "work_before": sum(step.minutes * step.people for step in cure.before if step.staffed),
            "opens": cure.opens,
            "closes": cure.closes,
            "under_way": cure.under_way and cure.opens,
        }

    def _tool_fields(self, cure: Cure, feasible: CureFeasibility) -> dict[str, Any]:
        tools = [self._tool_index[tool] for tool in dict.fromkeys(tool for tool, _ in feasible.fits)]
        self.tool_choices += tools
        least = {
            f"least_{field}": min((needs[tool] for tool in tools), default=0) for field, needs in self._needs.items()
        }
        return least | {
            "first_tool": len(self.tool_choices) - len(tools),
            "end_tool": len(self.tool_choices),
            "lies_on": self._tool_index[cure.order.tool] if cure.first and cure.under_way and cure.order.tool else NONE,
            "package_area": least["least_area"],
            "tool_share": float(cure.step.tool_share),
        }
