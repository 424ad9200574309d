"""The answers to the board's questions, as plain data. `static/data.d.ts` declares their shape."""

from collections.abc import Iterable
from dataclasses import asdict

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.explaining.explain import Explanation
from autoclave_core.explaining.remedies import TriedRemedy
from autoclave_core.messages import say, words
from autoclave_core.mornings import Reconciliation
from autoclave_core.panel.display import Data, minute


def explanation_data(plan: Plan, explanation: Explanation) -> Data:
    order = plan.plant.orders[explanation.order]
    kinds = {step.number: step.kind for step in plan.plant.routes[order.part]}
    loads = {p.step: p.load for p in plan.placements if p.order == order.name}
    steps = sorted((step for step in plan.steps if step.order == order.name), key=lambda step: step.step)
    return {
        "cause": words(explanation.cause),
        "untried": len(explanation.remedies),
        "summary": [words(line) for line in explanation.summary if line != explanation.cause],
        "steps": [
            {
                "kind": say(f"common.kind_{kinds[step.step]}"),
                "start": minute(step.start),
                "end": minute(step.end),
                "load": loads.get(step.step),
            }
            for step in steps
        ],
        "obstacles": [
            {"load": each.load.name, "text": words(text)}
            for each in explanation.verdicts
            for _, text in each.findings()
        ],
    }


def counts_data(plant: Plant) -> Data:
    """Return each order's pieces, those that have begun first."""
    table = Reconciliation.of(plant).table("orders")
    headings = [say("panel.column_order"), say("panel.column_part")]
    headings += (say(f"morning.label_{name}") for name in table.columns[2:])
    rows = sorted(table.rows(named=True), key=lambda row: not (row["made"] or row["under_way"]))
    return {"headings": headings, "rows": [list(map(str, row.values())) for row in rows]}


def actuals_data(actuals: Iterable[Actual]) -> list[Data]:
    return [{**asdict(actual), "start": minute(actual.start), "end": minute(actual.end)} for actual in actuals]


def remedy_data(tried: TriedRemedy) -> Data:
    return {"label": words(tried.label), "effect": " ".join(map(words, tried.effect))}
