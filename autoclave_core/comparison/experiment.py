"""The paper's comparison, made for one plant: manual, the paper's method, and the optimiser over several seeds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from threading import Event

from autoclave_core import planning
from autoclave_core.arguments import whole_number
from autoclave_core.comparison.same_terms import with_orders_cured_by
from autoclave_core.comparison.scoreboard import Comparison, Entry, compare
from autoclave_core.comparison.tables import period_for
from autoclave_core.day_by_day import Replay
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant, Settings
from autoclave_core.engine.scheduling.request import Budget
from autoclave_core.explaining.labels import label
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.messages import Message

MANUAL = "manual"
PAPER = "paper's method"
OPTIMISED = "optimised"
KEPT = "optimised, packages kept"
FREED = "optimised, packages freed"
AS_SET = "as set"
STUDY_ITERATIONS = planning.REPEATABLE_ITERATIONS // 4  # a study makes a dozen plans or more


@dataclass(frozen=True, repr=False)
class Replays:
    """What a replayed study has besides its totals. `given` is the plant before it was cut to the manual plan's orders.

    `first` is the optimiser's replay with the first seed, and `by_notice` its replays by their days of notice.
    """

    given: Plant
    first: Replay
    by_notice: Mapping[float, Comparison]
    hindsight: Comparison


@dataclass(frozen=True, repr=False)
class Study:
    """`like_for_like` is `totals` made again on just the orders that the first plan cures, where others cure more.

    `raised_limits` holds both methods' plans, of the first seed, under each trial of looser limits.
    """

    plant: Plant
    totals: Comparison
    like_for_like: Comparison
    raised_limits: Mapping[str, Comparison]
    period: str
    _: KW_ONLY
    replays: Replays | None = None  # from `replay_study`, whose `totals` are replays, and like for like already

    @property
    def optimised_name(self) -> str:
        """Of the optimiser's two forms, the one that the plant's `keep_packages` asks for."""
        return OPTIMISED if self.replays else _optimised_name(self.plant)

    @property
    def plan(self) -> Plan:
        """The optimised plan of the first seed, as `autoclave plan` would make it."""
        return _first(self.totals, self.optimised_name)

    def __repr__(self) -> str:
        return repr(self.totals)

    def _repr_html_(self) -> str:
        from autoclave_core.views.study.pages import headline_html

        return headline_html(self)


def run_study(
    plant: Plant,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    seeds: int = 3,
    workers: int | None = None,
    period: str | None = None,
    on_run: Callable[[str], None] = lambda _: None,
) -> Study:
    """Make the study's plans. `seconds` or `iterations` bound each run; `on_run` hears what is being planned next."""
    seeds = whole_number("seeds", seeds, 1)
    period = period_for(plant.settings, period)
    if seconds is None and iterations is None:
        iterations = STUDY_ITERATIONS
    limits = planning.budget(seconds, iterations, seed, workers, on_progress=lambda _: None)

    def compare_methods(case: Plant, purpose: str, names: Sequence[str], seeds: int, manual: bool) -> Comparison:
        plans: dict[str, list[Entry]] = {}
        if manual:
            on_run(Message("study.making", purpose=purpose, plan=label(MANUAL)))
            plans[MANUAL] = [complete_manual_plan(case)]
        on_run(Message("study.making", purpose=purpose, plan=label(PAPER)))
        plans[PAPER] = [planning.plan(case, "paper")]
        for name in names:
            form = case if name == OPTIMISED else _with(case, replace(case.settings, keep_packages=name == KEPT))
            for seed in range(limits.seed, limits.seed + seeds):
                on_run(Message("study.making_seed", purpose=purpose, plan=label(name), seed=seed))
                plans.setdefault(name, []).append(optimise(form, replace(limits, seed=seed, stop=Event())))
        return compare(case, plans)

    forms = (KEPT, FREED) if plant.packages else (OPTIMISED,)
    by_hand = bool(plant.manual_plan)
    totals = like_for_like = compare_methods(plant, Message("study.all_orders"), forms, seeds, by_hand)
    baseline = totals.runs[0]
    if any(run.cures - baseline.cures for run in totals.runs):
        shared = with_orders_cured_by(baseline.plan, plant)
        like_for_like = compare_methods(shared, Message("study.same_orders"), forms, seeds, by_hand)
    usual = _optimised_name(plant)
    raised = {AS_SET: compare(plant, {name: _first(totals, name) for name in (PAPER, usual)})}
    for trial, settings in raised_limits(plant.settings):
        raised[trial] = compare_methods(_with(plant, settings), label(trial), [usual], 1, False)
    return Study(plant, totals, like_for_like, raised, period)


def optimise(plant: Plant, limits: Budget) -> Plan:
    """Return the optimiser's plan, after all of its budget."""
    plan = planning.run_method(plant, "optimise", limits)
    if limits.stop.is_set():  # an interrupt gave the best plan so far, which must not pass for a full run
        raise KeyboardInterrupt
    return plan


def _optimised_name(plant: Plant) -> str:
    return OPTIMISED if not plant.packages else KEPT if plant.settings.keep_packages else FREED


def _with(plant: Plant, settings: Settings) -> Plant:
    return replace(plant, settings=settings)


def _first(comparison: Comparison, name: str) -> Plan:
    return next(run.plan for run in comparison.runs if run.name == name)


def raised_limits(settings: Settings) -> Iterator[tuple[str, Settings]]:
    """The area threshold halfway to the whole bed and then all the way, no part limit, and both."""
    share = settings.max_area_share
    limited = settings.max_parts_per_layer is not None
    for higher in sorted({round((share + 1) / 2, 2), 1}):
        if higher > share:
            yield Message("study.trial_threshold", share=higher), replace(settings, max_area_share=higher)
    if limited:
        yield "no part limit", replace(settings, max_parts_per_layer=None)
    if limited and share < 1:
        yield "both lifted", replace(settings, max_area_share=1, max_parts_per_layer=None)
