"""The planner's changes in words."""

from dataclasses import fields
from typing import Any

from autoclave_core.engine.model.plant import Absence, Period, crew_name
from autoclave_core.messages import Message

SHARES = ("max_area_share", "overrun")  # the settings that show as percentages
_LABELLED = {
    **{name: f"panel.setting_{name}" for name in ("horizon_start", "horizon_end", "changeover_h", "transfer_h")},
    **{name: f"panel.setting_{name}" for name in ("max_area_share", "max_parts_per_layer", "change_cost")},
    **{name: f"panel.setting_{name}" for name in ("max_wait_days", "overrun")},
    "priority": "panel.priority",
    "due": "panel.column_due",
    "release": "panel.release",
}


def differences(old: Any, new: Any) -> list[Message]:
    """Return a clause for each field in which two records differ."""
    clauses = []
    for name in (each.name for each in fields(old)):
        was = getattr(old, name)
        now = getattr(new, name)
        if was != now:
            clauses.append(Message("panel.difference", name=_label(name), old=_shown(name, was), new=_shown(name, now)))
    return clauses


def value_in_words(name: str, ours: Any, theirs: Any, order: str | None) -> Message:
    """Return a clause with the panel's value of a setting, or of an order's field, and the export's."""
    label = Message("panel.of_order", order=order, name=_label(name)) if order else _label(name)
    return Message("panel.ours_and_theirs", name=label, ours=_shown(name, ours), theirs=_shown(name, theirs))


def outage_in_words(outage: Period | Absence) -> Message:
    times = {"start": outage.start, "end": outage.end}
    if isinstance(outage, Absence):
        return Message("panel.away", count=outage.people, crew=crew_name(outage.crew), **times)
    return Message("panel.down", name=outage.name, **times)


def _label(name: str) -> str:
    return Message(_LABELLED[name]) if name in _LABELLED else name


def _shown(name: str, value: Any) -> object:
    if isinstance(value, int | float):
        return f"{100 * value:g}%" if name in SHARES else f"{value:g}"
    return Message("panel.none") if value is None else value
