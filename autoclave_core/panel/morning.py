"""What ran, and today's export. Both go through `reconcile`, as the commands do."""

from collections.abc import Iterable
from dataclasses import replace

from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.messages import Message
from autoclave_core.mornings import reconcile
from autoclave_core.panel.events import Moment
from autoclave_core.panel.own_changes import OwnChanges
from autoclave_core.panel.state import State


def with_actuals(state: State, now: Moment, actuals: Iterable[Actual] | None, horizon_end: Moment | None) -> State:
    """Roll the plant forward. It is today's plant that is rolled, so a breakdown or an order added first is kept."""
    moment = parse_moment(now)
    facts = state.actuals or state.plant.actuals if actuals is None else tuple(actuals)
    plan = replace(state.any_plan(), plant=state.plant)
    plant = reconcile(plan, now=moment, actuals=facts, horizon_end=horizon_end).plant
    sentence = Message("panel.rolled_to", time=moment)
    return state.after(sentence, plant=plant, ran=plant.findings, now=None, actuals=())


def with_export(state: State, export: Plant) -> State:
    """Take in the export. One that starts later first rolls the plant forward, by its `actuals` or else the ticks."""
    if not is_same_plant(state.plant, export):
        if state.plan is None:
            return State.opening(export)
        raise InputError(Message("panel.another_plant", name=export.label, current=state.plant.label))
    own = OwnChanges(state, export)
    sentence = Message("panel.opened_export", name=export.label)
    start = export.settings.horizon_start
    ran = state.ran
    if state.plan is None:
        plant = own.export
    elif start > state.plant.settings.horizon_start:
        ticked = state.actuals if state.now or state.actuals else None
        facts = export.actuals or ticked
        plant = reconcile(replace(state.plan, plant=state.plant), own.export, actuals=facts).plant
        sentence = Message("panel.both", sentences=[Message("panel.rolled_to", time=start), sentence])
        ran = ()
    else:
        plant = reconcile(replace(state.plan, plant=state.plant), own.export, actuals=()).plant
    plant = own.on_orders(plant)
    plant = replace(plant, findings=tuple(dict.fromkeys((*ran, *plant.findings))))
    own_records = {"files": own.files, "rush_orders": own.rush_orders}
    return state.after(sentence, plant=plant, ran=ran, now=None, actuals=(), **own_records)


def is_same_plant(ours: Plant, export: Plant) -> bool:
    """Return whether the export can be of this plant. Names alone do not tell, as every plant has an AC1 and a T1."""
    named_alike = ours.tools.keys() & export.tools.keys()
    same_tools = sum(ours.tools[name].area_mm2 == export.tools[name].area_mm2 for name in named_alike)
    if 2 * same_tools >= min(len(ours.tools), len(export.tools)):
        return True
    # An export may hold only the tools of today's orders.
    beds = [{(each.name, each.layers[0]) for each in plant.autoclaves.values()} for plant in (ours, export)]
    return beds[0] == beds[1] and 2 * same_tools >= len(named_alike)
