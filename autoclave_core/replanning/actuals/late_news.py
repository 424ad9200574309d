"""Corrections to what earlier mornings took as run: a scrap, an abort or an end that is reported only now."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Order, Plant
from autoclave_core.engine.model.production import Finding, LoadOutcome, PastCure
from autoclave_core.engine.model.routes import moulding_at
from autoclave_core.engine.model.shop_state import HeldTool, RunningLoad, RunningStep
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals.reports import PieceNames, Report
from autoclave_core.replanning.past import with_steps

NO_LOAD = ("-", "")  # in the row of a scrapped part that is in no load


def with_loose_scraps(plan: Plan, rows: Sequence[Actual], names: PieceNames) -> tuple[Plan, list[Finding]]:
    """Return the plan with the parts scrapped that rows name without a load. A row counts once."""
    findings = []
    now = plan.plant.settings.horizon_start
    for row in rows:
        plant = plan.plant
        pieces = names.of(row)
        if any(cure.load in NO_LOAD and cure.order in pieces for cure in plant.past_cures):
            continue
        begun = [plant.orders[name] for name in pieces if name in plant.orders and plant.orders[name].next_step]
        if row.outcome != "scrapped" or not begun:
            raise InputError(Message("morning.needs_load", order=row.order or ""))
        order = min(begun, key=lambda order: order.laid_up or datetime.max)
        scrap = PastCure(order.name, order.next_step or 0, "scrapped", NO_LOAD[0], NO_LOAD[0], now, now, NO_LOAD[0])
        plan = restarted(replace(plan, plant=replace(plant, past_cures=(*plant.past_cures, scrap))), order.name)
        findings.append(Finding("reset", Message("morning.loose_scrap", order=order.name), (order.name,)))
    return plan, findings


def with_late_news(
    plan: Plan, reports: Sequence[Report], names: PieceNames, is_whole_log: bool
) -> tuple[Plan, list[Finding]]:
    """Return the plan with its plant corrected. Rows that say nothing new change nothing."""
    start = plan.plant.settings.horizon_start
    news: dict[PastCure, PastCure] = {}
    findings = []
    if is_whole_log:
        # The log of the last morning could not have had these.
        unseen = [cure for cure in plan.plant.past_cures if cure.run is None and cure.end > start]
        news |= {cure: replace(cure, outcome="not_run") for cure in unseen if cure.outcome == "ran"}
    for report in reports:
        if report.is_history:
            news |= _as_reported(report, names, plan.plant)
            findings += _unexplained(report, names, plan.plant)
    for old, new in news.items():
        if new != old:
            plan = _corrected(plan, old, new)
        if new.outcome != old.outcome:
            detail = Message(f"morning.late_{new.outcome}", order=new.order, load=new.load)
            findings.append(Finding("made" if new.outcome == "ran" else "reset", detail, (new.order,), new.load))
    return plan, findings


def _as_reported(report: Report, names: PieceNames, plant: Plant) -> dict[PastCure, PastCure]:
    """Return each of the report's past cures as the report has it."""
    if not report.past:
        return {}
    first = report.past[0]
    outcomes = {cure: _outcome_with_load(cure, report, names) for cure in report.past}
    named: set[PastCure] = set()
    for row in report.rows:
        if row.outcome in ("scrapped", "left_out"):
            meant = [cure for cure in report.past if cure.order in names.of(row) and cure not in named]
            meant.sort(key=lambda cure: (cure.outcome != row.outcome, cure.tool != row.tool))
            for cure in meant[:1]:
                named.add(cure)
                outcomes[cure] = "scrapped" if cure.outcome == "scrapped" else row.outcome
    start = report.start or first.start
    end = report.end or start + (first.end - first.start)
    if start >= plant.settings.horizon_start:
        # It had not begun after all. Its run is today's.
        return {cure: replace(cure, outcome="not_run") for cure in report.past if cure.outcome == "ran"}
    run = first.run or (report.name if report.outcome else None)
    return {cure: replace(cure, outcome=outcomes[cure], start=start, end=end, run=run) for cure in report.past}


def _outcome_with_load(cure: PastCure, report: Report, names: PieceNames) -> LoadOutcome:
    if report.outcome is None or cure.outcome in ("scrapped", "left_out"):
        return cure.outcome
    if report.has_own_number and cure.run is None and report.orders and not names.shared(report, [cure.order]):
        return "left_out"
    if cure.outcome == "aborted":
        return "aborted"
    return report.outcome


def _unexplained(report: Report, names: PieceNames, plant: Plant) -> list[Finding]:
    """Return a doubt if a run that ended since the last morning held orders that we do not know to have been in it."""
    if not report.end or report.end <= plant.settings.horizon_start or any(cure.run for cure in report.past):
        return []
    known = {cure.order for cure in report.past}
    orders = [
        str(row.order) for row in report.rows if plant.orders.keys() & names.of(row) and known.isdisjoint(names.of(row))
    ]
    if not orders:
        return []
    detail = Message("morning.earlier_run", run=report.name, orders=orders)
    return [Finding("doubted", detail, tuple(orders), report.name)]


def _corrected(plan: Plan, old: PastCure, new: PastCure) -> Plan:
    plant = plan.plant
    later = [cure for cure in plant.past_cures if cure.order == old.order and cure.start > old.start]
    plant = replace(plant, past_cures=tuple(new if cure == old else cure for cure in plant.past_cures))
    plant = _with_load_times(plant, old, new)
    order = _order_named(plant, new.order)
    is_remade_since = any(cure.outcome == "scrapped" for cure in later)
    is_cured_since = any(cure.outcome == "ran" and cure.step == old.step for cure in later)
    if order is None or new.outcome == old.outcome or is_remade_since:
        return replace(plan, plant=plant)
    if new.outcome == "scrapped":
        return restarted(replace(plan, plant=_with_order(plant, order, new)), order.name)
    if is_cured_since or "ran" not in (old.outcome, new.outcome):
        return replace(plan, plant=plant)
    if new.outcome != "ran":
        waiting = replace(order, next_step=new.step, tool=new.tool, laid_up=new.laid_up)
        return replace(plan, plant=_with_order(plant, waiting, new))
    following = next((step for step in plant.routes[order.part] if step.number > new.step), None)
    next_step = following.number if following else new.step + 1
    tool = new.tool if moulding_at(plant, order, next_step) else None
    return replace(plan, plant=_with_order(plant, replace(order, next_step=next_step, tool=tool, laid_up=None), new))


def restarted(plan: Plan, name: str) -> Plan:
    """Return the plan with this order at its first step, and with none of the work that was planned for it."""
    fresh = replace(plan.plant.orders[name], next_step=None, tool=None, laid_up=None)
    return replace(
        with_steps(plan, (step for step in plan.steps if step.order != name)),
        plant=replace(plan.plant, orders={**plan.plant.orders, name: fresh}),
        placements=tuple(placement for placement in plan.placements if placement.order != name),
        waiting=tuple(part for part in plan.waiting if part.order != name),
    )


def _order_named(plant: Plant, name: str) -> Order | None:
    for piece in plant.made_pieces:
        if piece.name == name and name not in plant.orders and piece.part in plant.routes:
            return Order(name, piece.part, piece.priority, due=piece.due, weight=piece.weight)
    return plant.orders.get(name)


def _with_order(plant: Plant, order: Order, cure: PastCure) -> Plant:
    """Return the plant with the order to do, and none of its steps running but a cure that is."""
    name = order.name
    steps = [step for step in plant.running_steps if step.order != name]
    held = [hold for hold in plant.held_tools if hold.order != name]
    if cure.outcome not in ("not_run", "left_out") and cure.end > plant.settings.horizon_start:
        steps.append(RunningStep(name, cure.step, cure.start, cure.end, load=cure.load))
        if cure.outcome == "scrapped" and cure.tool in plant.tools:
            held.append(HeldTool(str(cure.tool), cure.end, name))
    return replace(
        plant,
        orders={**plant.orders, name: order if order.tool in plant.tools else replace(order, tool=None)},
        made_orders=tuple(each for each in plant.made_orders if each != name),
        made_pieces=tuple(piece for piece in plant.made_pieces if piece.name != name),
        running_steps=tuple(steps),
        held_tools=tuple(held),
    )


def _with_load_times(plant: Plant, old: PastCure, new: PastCure) -> Plant:
    """Return the plant with the load, the piece and its tool busy until the real end."""
    if (old.end == new.end and new.outcome != "not_run") or new.autoclave not in plant.autoclaves:
        return plant
    start = plant.settings.horizon_start
    if max(old.end, new.end) <= start:
        return plant
    autoclave = plant.autoclaves[new.autoclave]
    loads = [load for load in plant.running_loads if load.name != new.load]
    steps = [step for step in plant.running_steps if (step.order, step.load) != (new.order, new.load)]
    is_running = new.outcome != "not_run" and new.end > start
    if is_running:
        loads.append(RunningLoad(new.load, new.autoclave, autoclave.last_program or "", new.start, new.end))
        steps.append(RunningStep(new.order, new.step, new.start, new.end, load=new.load))
    held = [
        replace(hold, until=new.end) if (hold.order, hold.until) == (old.order, old.end) else hold
        for hold in plant.held_tools
    ]
    autoclave = replace(autoclave, last_end=new.end if is_running else None)
    return replace(
        plant,
        autoclaves={**plant.autoclaves, autoclave.name: autoclave},
        running_loads=tuple(loads),
        running_steps=tuple(steps),
        held_tools=tuple(held),
    )
