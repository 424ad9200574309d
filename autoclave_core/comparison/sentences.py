"""A comparison in words. Every figure and every "more" or "fewer" comes from its tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from autoclave_core.explaining.labels import label
from autoclave_core.messages import Message

if TYPE_CHECKING:
    from autoclave_core.comparison.scoreboard import Comparison

Totals = Mapping[str, Any]  # a row of the `totals` table


def against(row: Totals, baseline: Totals) -> Message:
    loads = change(row, baseline, "loads")
    if baseline["loads"] and row["loads"] != baseline["loads"]:
        loads = Message("study.with_share", change=loads, share=row["loads"] / baseline["loads"] - 1)
    changes = [loads, change(row, baseline, "autoclave_hours"), change(row, baseline, "late_orders")]
    if row["cures_unplanned"] != baseline["cures_unplanned"]:
        changes.append(change(row, baseline, "cures_unplanned"))
    names = {"baseline": label(baseline["plan"]), "plan": label(row["plan"])}
    return Message("study.against", changes=changes, utilisation=change(row, baseline, "utilisation"), **names)


def caveats(comparison: Comparison) -> Iterator[Message]:
    """What keeps the totals from being like for like."""
    totals = comparison.table().to_dicts()
    baseline = comparison.runs[0]
    if unlike := {run.name for run in comparison.runs if run.cures != baseline.cures}:
        others = [
            Message("study.plan_cures", plan=label(row["plan"]), cures=number(row["cures_planned"]))
            for row in totals
            if row["plan"] in unlike
        ]
        yield Message("study.other_cures", baseline=label(baseline.name), count=len(baseline.cures), others=others)
    for row in totals:
        plan = label(row["plan"])
        if row["broken_rules"]:
            rules = {fault.rule for run in comparison.runs if run.name == row["plan"] for fault in run.violations}
            yield Message("study.breaks_rules", plan=plan, count=round(row["broken_rules"], 1), rules=sorted(rules))
        if row["no_layout_found"]:
            yield Message("study.no_layouts", plan=plan, count=round(row["no_layout_found"], 1))


def number(value: float) -> str:
    """A count, or to one decimal a mean of counts."""
    return f"{value:,.1f}".removesuffix(".0")


def change(new: Totals, old: Totals, measure: str, *, whole: bool = False) -> Message:
    """Such as "3 fewer loads". Utilisation is in percentage points. `whole` rounds a mean over seeds."""
    if whole or measure == "autoclave_hours":
        difference = round(new[measure]) - round(old[measure])
    else:
        difference = round((new[measure] - old[measure]) * (100 if measure == "utilisation" else 1), 1)
    way = "more" if difference > 0 else "fewer" if difference else "same"
    return Message(f"study.change_{measure}_{way}", count=abs(difference))


def duration(seconds: float | None) -> Message:
    if seconds is None:
        return Message("study.time_unknown")
    if seconds >= 3600:
        return Message("common.hours", hours=number(seconds / 3600))
    if seconds >= 120:
        return Message("common.minutes", minutes=round(seconds / 60))
    return Message("study.time_seconds", seconds=seconds) if seconds >= 0.1 else Message("study.time_instant")
