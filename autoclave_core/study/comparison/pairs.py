"""Which loads to draw side by side. A fixed rule picks them, so that nobody picks flattering ones."""

from dataclasses import dataclass

from autoclave_core.engine.model.plan import Load, Placement, Plan
from autoclave_core.engine.model.plant import Autoclave
from autoclave_core.study.comparison.scoreboard import Comparison, Run


@dataclass(frozen=True)
class Side:
    name: str  # of its plan
    plan: Plan
    load: Load
    cures: dict[tuple[str, int], int]  # their tools' areas

    @property
    def autoclave(self) -> Autoclave:
        return self.plan.plant.autoclaves[self.load.autoclave]

    @property
    def utilisation(self) -> float:
        return sum(self.cures.values()) / self.autoclave.area_mm2


@dataclass(frozen=True)
class LoadPair:
    heading: str
    sides: tuple[Side, Side]

    @property
    def shared(self) -> int:
        return len(self.sides[0].cures.keys() & self.sides[1].cures.keys())


def load_pairs(comparison: Comparison, name: str) -> list[LoadPair]:
    """The baseline's emptiest, middling and fullest loads, each with the named plan's load that takes the most."""
    baseline, other = comparison.runs[0], next(run for run in comparison.runs if run.name == name)
    candidates = _sides(other)
    loads = sorted((s for s in _sides(baseline) if s.cures.keys() & other.cures), key=lambda side: side.utilisation)
    ranks = {0: "emptiest", len(loads) - 1: "fullest", len(loads) // 2: "middling"} if loads else {}
    pairs = []
    for rank, label in sorted(ranks.items()):
        side = loads[rank]
        heir = max(candidates, key=lambda load: sum(area for cure, area in side.cures.items() if cure in load.cures))
        heading = f"The {label} load" if len(loads) > 2 else "A load"
        pairs.append(LoadPair(f"{heading} of “{baseline.name}”, and where the largest share of it went", (side, heir)))
    return pairs


def _sides(run: Run) -> list[Side]:
    plan = run.plan
    contents: dict[str, list[Placement]] = {load.name: [] for load in plan.loads}
    for placement in plan.placements:
        contents[placement.load].append(placement)
    return [
        Side(run.name, plan, load, {(p.order, p.step): plan.plant.tools[p.tool].area_mm2 for p in contents[load.name]})
        for load in plan.loads
    ]
