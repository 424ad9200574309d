"""What a replayed study means for a manager: the saving, what it rests on, and how sure it is."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from autoclave_core.comparison.experiment import MANUAL, OPTIMISED, Replays, Study
from autoclave_core.comparison.sentences import Totals, caveats, change, number
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plant import LoadRule, Plant
from autoclave_core.engine.model.production import order_of
from autoclave_core.explaining.labels import label
from autoclave_core.manual_plans.real_times import RealTimes
from autoclave_core.manual_plans.waste import waste_of
from autoclave_core.messages import Message

USUAL_LOAD_MINUTES = 480  # at which autoclaves are ranked by price


def has_prices(plant: Plant) -> bool:
    """Return whether the plant's costs are money. With no prices, each load costs 1."""
    return any(each.load_cost != 1 or each.cost_per_hour for each in plant.autoclaves.values())


def baseline_and_best(study: Study) -> tuple[Totals, Totals]:
    rows = study.totals.table().to_dicts()
    return rows[0], next(row for row in rows if row["plan"] == OPTIMISED)


def verdict(study: Study) -> list[Message]:
    """Return the answer, in a few sentences."""
    baseline, best = baseline_and_best(study)
    changes = [change(best, baseline, "loads", whole=True), change(best, baseline, "autoclave_hours")]
    late = change(best, baseline, "late_orders", whole=True)
    sentences = [Message("study.verdict", baseline=label(baseline["plan"]), changes=changes, late=late)]
    saving = baseline["running_cost"] - best["running_cost"]
    if not has_prices(study.plant):
        sentences.append(Message("study.no_prices"))
    elif baseline["running_cost"]:
        code = "study.money_saved" if saving >= 0 else "study.money_lost"
        sentences.append(Message(code, amount=_rounded(abs(saving)), share=abs(saving) / baseline["running_cost"]))
    if best["cures_unplanned"] > baseline["cures_unplanned"]:
        sentences.append(Message("study.work_undone", cures=number(best["cures_unplanned"])))
    return sentences


def loads_by_autoclave(study: Study) -> Message | None:
    """Return where the loads went, if the autoclaves differ in price: that may save more than fewer loads do."""
    autoclaves = study.plant.autoclaves
    if len({(each.load_cost, each.cost_per_hour) for each in autoclaves.values()}) < 2:
        return None
    before = Counter(load.autoclave for load in study.totals.runs[0].plan.loads)
    replays = [run.plan for run in study.totals.runs if run.name == OPTIMISED]
    after = Counter(load.autoclave for plan in replays for load in plan.loads)
    dearest_first = sorted(autoclaves, key=lambda name: -autoclaves[name].cost_of(USUAL_LOAD_MINUTES))
    moves = [f"{name} {before[name]} → {after[name] / len(replays):.0f}" for name in dearest_first]
    return Message("study.by_autoclave", moves=moves)


def scope(study: Study, replays: Replays) -> Iterator[Message]:
    """Yield what was compared, and what of the records was not."""
    plant = study.plant
    given = replays.given
    settings = plant.settings
    last_minute = settings.horizon_end - timedelta(minutes=1)
    yield Message("study.scope", orders=len(plant.orders), start=settings.horizon_start, end=last_minute)
    cured = {order for order, _ in study.totals.runs[0].cures}
    if given.manual_plan and len(cured) < len(plant.orders):
        yield Message("study.past_their_cures", count=len(plant.orders) - len(cured))
    if others := [order for name, order in given.orders.items() if name not in plant.orders]:
        yield Message("study.other_orders", count=len(others), total=len(given.orders))
        if late := sum(order.finished_at > order.due for order in others if order.finished_at and order.due):
            yield Message("study.other_orders_late", count=late)
    waste = waste_of(given)
    if given.manual_plan and (waste.runs or waste.scrapped_parts):
        manual = study.totals.runs[0].plan.measures
        runs = {"runs": manual.loads + waste.runs, "hours": manual.autoclave_hours + waste.hours}
        yield Message("history.runs", good=manual.loads, good_hours=manual.autoclave_hours, **runs)
        yield Message("history.waste", **vars(waste))


def assumptions(study: Study, replays: Replays) -> Iterator[Message]:
    """Yield what the methods knew and had to keep to. All is read from the plant, which its user may have changed."""
    plant = study.plant
    settings = plant.settings
    days = replays.first.notice_days
    yield Message("study.knows_ahead", count=days) if days else Message("study.knows_at_release")
    if limits := list(_limits(plant)):
        yield Message("study.keeps_to", limits=limits)
    penalties = {"order": f"{settings.late_cost_per_order:,.10g}", "day": f"{settings.late_cost_per_day:,.10g}"}
    yield Message("study.penalties" if settings.late_cost_per_order else "study.penalty_per_day", **penalties)
    if any(entry.end for entry in plant.manual_plan):
        yield Message("study.real_hours", share=RealTimes(plant).stretch - 1)
    if any(order.finished_at for order in plant.orders.values()):
        yield Message("study.real_finishes")
    if not any(shift.people is not None for shift in plant.shifts):
        yield Message("study.people_unknown")


def confidence(study: Study, replays: Replays) -> Iterator[Message]:
    """Yield what could make the real saving differ."""
    plant = study.plant
    baseline, best = baseline_and_best(study)
    if plant.settings.simulated:
        yield Message("chart.planner_simulated" if plant.manual_plan else "study.simulated_plant")
    if best["runs"] == 1:
        yield Message("study.one_seed")
    else:
        spans = {name: _span(best[f"{name}_min"], best[f"{name}_max"]) for name in ("loads", "late_orders")}
        yield Message("study.replay_spread", seeds=best["runs"], **spans)
        if best["running_cost_min"] <= baseline["running_cost"] <= best["running_cost_max"]:
            yield Message("study.within_chance")
        elif has_prices(plant) and best["running_cost_max"] < baseline["running_cost"]:
            least = _rounded(baseline["running_cost"] - best["running_cost_max"])
            most = _rounded(baseline["running_cost"] - best["running_cost_min"])
            if least != most:
                yield Message("study.saving_spread", least=least, most=most)
    hindsight = next(row for row in replays.hindsight.table().to_dicts() if row["plan"] == OPTIMISED)
    yield Message("study.ceiling", count=round(hindsight["loads"]), cost=hindsight["cost"])
    if late := _late_after_waste(study):
        yield Message("study.late_after_waste", count=late)
    if replays.first.lost:
        yield Message("study.lost_to_breakdowns", count=len(replays.first.lost))
    yield from caveats(study.totals)
    yield Message("study.run_as_planned")
    if has_prices(plant):
        yield Message("study.prices_avoidable")


def _limits(plant: Plant) -> Iterator[Message]:
    settings = plant.settings
    if any(autoclave.attended != "no" for autoclave in plant.autoclaves.values()):
        yield Message("study.limit_hours")
    if settings.max_area_share < 1:
        yield Message("study.limit_area", share=settings.max_area_share)
    if settings.max_parts_per_layer:
        yield Message("study.limit_tools", count=settings.max_parts_per_layer)
    if any(autoclave.max_weight_kg for autoclave in plant.autoclaves.values()):
        yield Message("study.limit_weight")
    for rule in plant.load_rules:
        yield from _load_rule(rule)
    if settings.changeover_h:
        yield Message("study.limit_changeover", hours=settings.changeover_h)
    if turnaround := max((tool.turnaround_h for tool in plant.tools.values()), default=0):
        yield Message("study.limit_turnaround", hours=turnaround)
    if any(step.autoclaves for route in plant.routes.values() for step in route):
        yield Message("study.limit_routes")


def _load_rule(rule: LoadRule) -> Iterator[Message]:
    limits = []
    if rule.most is not None:
        limits.append(Message("study.limit_class", count=rule.most, classes=rule.classes))
    if rule.not_with:
        limits.append(Message("study.limit_not_with", classes=rule.classes, others=rule.not_with))
    for limit in limits:
        yield Message("study.limit_in", limit=limit, autoclave=rule.autoclave) if rule.autoclave else limit


def _late_after_waste(study: Study) -> int:
    """Return how many of the manual plan's late orders had been scrapped or in an aborted run."""
    run = study.totals.runs[0]
    if run.name != MANUAL:
        return 0
    spoiled = {row.order for row in study.plant.actuals if row.outcome in ("scrapped", "aborted")}
    late = [outcome.order.name for outcome in outcomes(study.plant, run.scored) if outcome.days_late > 0]
    return sum(name in spoiled or order_of(name) in spoiled for name in late)


def _span(least: float, most: float) -> str:
    return number(least) if least == most else Message("study.span", least=number(least), most=number(most))


def _rounded(amount: float) -> str:
    """Return money to three figures, which is all that a replay can tell."""
    return f"{float(f'{amount:.3g}'):,.10g}"
