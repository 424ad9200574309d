"""What became of a manual plan."""

from dataclasses import dataclass

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import Violation


@dataclass(frozen=True, repr=False)
class ManualResult:
    """`plan` holds every load as the planner made it, so it can be scored and drawn even where it breaks rules.

    `violations` are rules that it breaks, among them loads that cannot fit. `doubts` are loads for which no layout
    was found, though one may exist. In either kind of load the tools with no room lie on top of the others.
    """

    plan: Plan
    violations: tuple[Violation, ...]
    doubts: tuple[Violation, ...]
    tools_chosen: int  # cures whose tool was blank and had alternatives

    @property
    def ok(self) -> bool:
        """Whether the plan is shown to keep every rule."""
        return not self.violations and not self.doubts

    @property
    def verdict(self) -> str:
        if self.ok:
            return "The manual plan keeps every rule."
        return (
            f"The manual plan is scored as it stands. Broken rules: {len(self.violations)}. "
            f"Loads with no layout found, though one may exist: {len(self.doubts)}."
        )

    def lines(self) -> list[str]:
        measures = self.plan.measures
        label = " (simulated)" if self.plan.plant.settings.simulated else ""
        chosen = f" Blank tools chosen to break the fewest rules: {self.tools_chosen}." if self.tools_chosen else ""
        return [
            *map(str, (*self.violations, *self.doubts)),
            f"Manual plan{label}: {measures.loads} loads, {measures.utilisation:.1%} of their area used.{chosen}",
            f"Cures: {measures.cures_planned} planned, {measures.cures_unplanned} unplanned. "
            f"Late orders: {measures.late_orders}. Cost {measures.cost:.3f}.",
            self.verdict,
        ]

    def __repr__(self) -> str:
        return "\n".join(self.lines())
