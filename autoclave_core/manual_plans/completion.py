"""Fills in what a planner does not write down (tools, layouts, step times), and has the checker judge the result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant, Step, Tool
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.packing import Layout, Spot, find_layout
from autoclave_core.engine.scheduling.booking import Assignment, Booking, assemble
from autoclave_core.engine.scheduling.capacity import Reason, turns
from autoclave_core.engine.scheduling.crews import CrewCalendar, Spells
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError, Violation
from autoclave_core.io.schema.measures import measure_text
from autoclave_core.manual_plans.entries import ManualLoad, read_loads
from autoclave_core.manual_plans.real_times import RealTimes
from autoclave_core.manual_plans.step_times import within_crews
from autoclave_core.manual_plans.tools import ToolChooser
from autoclave_core.messages import Message, default_language, words

LAYOUT_RULES = ("layout", "height", "area", "count")
QUICK_EFFORT = 0.05
TOOL_CHOICES_TRIED = 20  # for a load with no layout
FAILURES_AT_FULL_EFFORT = 3  # where load after load fails, the cause is in the settings, and waiting does not help
NOT_LOADED = Reason("not_in_manual_plan", Message("study.not_loaded"))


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
    def verdict(self) -> Message:
        if self.ok:
            return Message("study.manual_ok")
        return Message("study.manual_not_ok", violations=len(self.violations), doubts=len(self.doubts))

    def lines(self) -> list[str]:
        """The broken rules, the score and the verdict, in the current language."""
        plant = self.plan.plant
        measures = self.plan.measures
        name = Message("study.manual_plan")
        name = Message("common.simulated", name=name) if plant.settings.simulated else name
        shown = ("loads", "utilisation", "cures_planned", "cures_unplanned", "late_orders", "cost")
        score = Message("study.manual_score", name=name, **{m: measure_text(m, getattr(measures, m)) for m in shown})
        chosen = [Message("study.tools_chosen", tools=self.tools_chosen)] if self.tools_chosen else []
        short = [Message("study.times_not_found")] if any(v.rule == "crew" for v in self.violations) else []
        with default_language(plant.language):
            return [words(line) for line in (*self.violations, *self.doubts, *short, score, *chosen, self.verdict)]

    def __repr__(self) -> str:
        return "\n".join(self.lines())


def complete_manual_plan(plant: Plant) -> ManualResult:
    """The plant's `manual_plan` as a whole plan, with the rules that it breaks."""
    if not plant.manual_plan:
        raise InputError(Message("study.no_manual_plan", plant=plant.name))
    validate(plant)
    timing = Timing(plant)
    cures = cures_of(plant)
    timing.shifts = _LenientShifts(timing.shifts, timing.transfer)
    loads, violations = read_loads(plant, cures)
    chooser = ToolChooser(timing, loads)
    _choose_tools_that_fit(plant, chooser, loads)

    bookings = []
    unlaid = set()
    doubts: list[Violation] = []
    for load in loads:
        tools = chooser.tools(load)
        effort = FAILURES_AT_FULL_EFFORT / max(len(doubts) + 1, FAILURES_AT_FULL_EFFORT)
        layout = find_layout(plant, load.autoclave, tools, effort=effort)
        if not layout.found:
            unlaid.add(load.name)
            layout = _for_any_tools(plant, load, layout, chooser.settled_tools(load))
            (violations if layout.proved else doubts).extend(
                Violation(rule, Message("study.load_fault", load=load.name, why=why), load.name)
                for rule, why in layout.faults
            )
            layout = _layout_past_limits(plant, load, tools)
        bookings.append(Booking(load.autoclave.name, load.start, tuple(_assignments(load, tools, layout)), load.name))

    for load in loads:
        for cure in load.cures:
            cures[cure.index] = cure  # lasting as long as its load
    hours = plant.settings.manual_planning_h or 0
    plan = assemble(timing, cures, within_crews(timing, bookings), lambda _: NOT_LOADED)
    plan = replace(plan, method="manual", seconds=hours * 3600)
    really_timed = {load.name for load in loads if load.real_end is not None}
    for fault in check(plant, plan):
        # Overlaps in a makeshift layout are ours and not the planner's; the load's own fault is already listed.
        is_makeshift = fault.load in unlaid and fault.rule in LAYOUT_RULES
        is_of_length = fault.rule == "duration" or (fault.rule == "program" and fault.order is None)
        if not is_makeshift and not (is_of_length and fault.load in really_timed):
            violations.append(fault)
    plan = RealTimes(plant).with_real_finishes(plan)
    return ManualResult(plan, tuple(violations), tuple(doubts), chooser.cures_with_a_choice)


class _LenientShifts(CrewCalendar):
    """Where the shifts hold no time for a step, it is timed round the clock, and the checker names it."""

    def forward(self, steps: Sequence[Step], ready: int) -> list[Spells]:
        work = super().forward(steps, ready)
        return super().forward(_unstaffed(steps), ready) if work and work[-1].end >= NEVER else work

    def backward(self, steps: Sequence[Step], next_start: int) -> list[Spells]:
        work = super().backward(steps, next_start)
        return super().backward(_unstaffed(steps), next_start) if work and work[0].start <= -NEVER else work


def _unstaffed(steps: Sequence[Step]) -> list[Step]:
    return [replace(step, kind="other") for step in steps]


def _choose_tools_that_fit(plant: Plant, chooser: ToolChooser, loads: Sequence[ManualLoad]) -> None:
    """Each load gets other tools until they have a layout. That may change its neighbours', so all are tried again."""
    tried: set[tuple[str, tuple[Tool, ...]]] = set()
    pending = [load for load in loads if len(chooser.settled_tools(load)) < len(load.cures)]
    for _ in range(TOOL_CHOICES_TRIED):
        changed = False
        for load in pending:
            if (choice := (load.name, tuple(chooser.tools(load)))) not in tried:
                tried.add(choice)
                if not find_layout(plant, load.autoclave, choice[1], effort=QUICK_EFFORT).found:
                    changed |= chooser.avoid(load)
        if not changed:
            return


def _for_any_tools(plant: Plant, load: ManualLoad, layout: Layout, settled: Sequence[Tool]) -> Layout:
    """That the tools we chose cannot lie together proves nothing, unless those that we did not choose cannot either."""
    if len(settled) == len(load.cures) or not layout.proved or any(rule != "layout" for rule, _ in layout.faults):
        return layout
    if (of_settled := find_layout(plant, load.autoclave, settled, effort=QUICK_EFFORT)).proved:
        return of_settled
    return Layout(layout.spots, (Reason("layout", Message("study.name_the_tools", autoclave=load.autoclave.name)),))


def _layout_past_limits(plant: Plant, load: ManualLoad, tools: Sequence[Tool]) -> Layout:
    """How the load may have looked on the day, when nobody counted area or parts."""
    lax = replace(plant, settings=replace(plant.settings, max_area_share=1, max_parts_per_layer=None))
    return find_layout(lax, load.autoclave, tools, effort=QUICK_EFFORT)


def _assignments(load: ManualLoad, tools: Sequence[Tool], layout: Layout) -> Iterator[Assignment]:
    for cure, tool, spot in zip(load.cures, tools, layout.spots, strict=True):
        yield Assignment(cure, tool.name, *(spot or Spot(1, 0, 0, turns(tool)[0])))
