"""Which loads to draw side by side. A fixed rule picks them, so that nobody picks flattering ones."""

from collections import Counter
from dataclasses import dataclass

from autoclave_core.comparison.scoreboard import Comparison, Run
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Autoclave
from autoclave_core.explaining.labels import label
from autoclave_core.messages import Message


@dataclass(frozen=True)
class Side:
    name: str  # of its plan
    plan: Plan
    load: Load
    cures: dict[tuple[str, int], float]  # the area of each; parts on one tool divide its area

    @property
    def autoclave(self) -> Autoclave:
        return self.plan.plant.autoclaves[self.load.autoclave]

    @property
    def utilisation(self) -> float:
        return sum(self.cures.values()) / self.autoclave.area_mm2


@dataclass(frozen=True)
class LoadPair:
    heading: Message
    sides: tuple[Side, Side]

    @property
    def shared(self) -> int:
        return len(self.sides[0].cures.keys() & self.sides[1].cures.keys())


def load_pairs(comparison: Comparison, name: str) -> list[LoadPair]:
    """The baseline's emptiest, middling and fullest loads, each with the named plan's load that takes the most."""
    baseline = comparison.runs[0]
    other = next(run for run in comparison.runs if run.name == name)
    candidates = _sides(other)
    loads = sorted((s for s in _sides(baseline) if s.cures.keys() & other.cures), key=lambda side: side.utilisation)
    ranks = {0: "emptiest", len(loads) - 1: "fullest", len(loads) // 2: "middling"} if loads else {}
    pairs = []
    for rank, kind in sorted(ranks.items()):
        side = loads[rank]
        heir = max(candidates, key=lambda load: sum(area for cure, area in side.cures.items() if cure in load.cures))
        heading = Message(f"study.pair_{kind if len(loads) > 2 else 'any'}", plan=label(baseline.name))
        pairs.append(LoadPair(heading, (side, heir)))
    return pairs


def _sides(run: Run) -> list[Side]:
    plan = run.plan
    sides = []
    for load in plan.loads:
        parts_on = Counter(placed.tool for placed in plan.contents[load.name])
        areas = {
            (p.order, p.step): plan.plant.tools[p.tool].area_mm2 / parts_on[p.tool] for p in plan.contents[load.name]
        }
        sides.append(Side(run.name, plan, load, areas))
    return sides
