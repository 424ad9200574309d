"""What ran, and today's export. Both go through `reconcile`, as the commands do."""

from collections.abc import Iterable
from dataclasses import replace

from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.messages import Message
from autoclave_core.mornings import reconcile
from autoclave_core.panel.events import Moment
from autoclave_core.panel.own_changes import OwnChanges
from autoclave_core.panel.state import State
from autoclave_core.replanning.exports.carrying import is_same_plant
from autoclave_core.replanning.findings import with_findings


def with_actuals(state: State, now: Moment, actuals: Iterable[Actual] | None, horizon_end: Moment | None) -> State:
    """Roll the plant forward. It is today's plant that is rolled, so a breakdown or an order added first is kept."""
    moment = parse_moment(now)
    if actuals is None:
        actuals = _ticks(state)
    plan = state.any_plan()
    plant = reconcile(replace(plan, plant=state.plant), now=moment, actuals=actuals, horizon_end=horizon_end).plant
    if state.plant.findings != plan.plant.findings:  # no plan has taken these in yet
        plant = with_findings(plant, (*state.plant.findings, *plant.findings))
    sentence = Message("panel.rolled_to", time=moment)
    return state.after(sentence, plant=plant, ran=plant.findings, reconciled=False, now=None, actuals=())


def with_export(state: State, export: Plant) -> State:
    """Take in the export. One that starts later first rolls the plant forward, by its `actuals` or else the ticks."""
    if state.plan is None and not is_same_plant(state.plant, export):
        return State.opening(export)
    own = OwnChanges(state, export)
    plant = own.export
    ran = state.ran
    sentence = Message("panel.opened_export", name=export.label)
    if state.plan:
        start = export.settings.horizon_start
        actuals: tuple[Actual, ...] | None = export.actuals
        rolled_to = state.plant.settings.horizon_start
        if start > rolled_to:
            actuals = export.actuals or _ticks(state)
            sentence = Message("panel.both", sentences=[Message("panel.rolled_to", time=start), sentence])
            if state.plant.findings == state.plan.plant.findings:  # they are an earlier morning's
                ran = ()
        # An export from earlier on the same day is today's, and not an old one.
        now = max(start, rolled_to) if start.date() == rolled_to.date() else None
        plant = reconcile(replace(state.plan, plant=state.plant), own.export, now=now, actuals=actuals).plant
    plant = own.on_orders(with_findings(plant, (*ran, *plant.findings)))
    state = replace(state, files=own.files, rush_orders=own.rush_orders, reconciled=state.plan is not None)
    return state.after(sentence, plant=plant, ran=ran, now=None, actuals=())


def _ticks(state: State) -> tuple[Actual, ...] | None:
    """Return what is ticked, or else the plant's own actuals. None is no word of what ran, which is a warning."""
    return state.actuals or state.plant.actuals or None
