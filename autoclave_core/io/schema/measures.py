"""The label and the number format of each of a plan's measures, wherever it shows."""

from autoclave_core.messages import Message

MEASURES = {
    "cost": ".3f",
    "loads": "d",
    "utilisation": ".1%",
    "cures_planned": "d",
    "cures_unplanned": "d",
    "late_orders": "d",
    "days_late": ".1f",
    "autoclave_hours": ".1f",
    "load_cost": ".3f",
    "changeover_cost": ".3f",
    "late_cost": ".3f",
    "unplanned_cost": ".3f",
}


def measure_label(name: str) -> Message:
    return Message(f"common.measure_{name}")


def measure_text(name: str, value: float, signed: bool = False) -> str:
    """A count that is a mean over several runs keeps one decimal."""
    form = MEASURES[name] if MEASURES[name] != "d" else ",.0f" if value == round(value) else ",.1f"
    return format(value, "+" * signed + form)
