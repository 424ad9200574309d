"""The label and the number format of each of a plan's measures, wherever it shows."""

from autoclave_core.messages import Message, cost_text

MEASURES = {
    "cost": "cost",
    "loads": "d",
    "utilisation": ".1%",
    "cures_planned": "d",
    "cures_unplanned": "d",
    "late_orders": "d",
    "days_late": ",.1f",
    "autoclave_hours": ",.1f",
    "load_cost": "cost",
    "changeover_cost": "cost",
    "late_cost": "cost",
    "unplanned_cost": "cost",
}


def measure_label(name: str) -> Message:
    return Message(f"common.measure_{name}")


def measure_text(name: str, value: float, signed: bool = False) -> str:
    """Return the value as people read it. A count that is a mean over several runs keeps one decimal."""
    form = MEASURES[name]
    if form == "cost":
        return cost_text(value, signed)
    if form == "d":
        form = ",.0f" if value == round(value) else ",.1f"
    return format(value, f"+{form}" if signed else form)
