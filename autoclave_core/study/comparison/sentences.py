"""A comparison in words. Every figure and every "more" or "fewer" comes from its tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from autoclave_core.study.comparison.scoreboard import Comparison

Totals = Mapping[str, Any]  # a row of the `totals` table


def comparison_sentences(comparison: Comparison) -> list[str]:
    baseline, *others = comparison.table().to_dicts()
    return [*(against(other, baseline) for other in others), *caveats(comparison)]


def against(row: Totals, baseline: Totals) -> str:
    share = f" ({(row['loads'] - baseline['loads']) / baseline['loads']:+.0%})" if baseline["loads"] else ""
    changes = [
        change(row["loads"] - baseline["loads"], "load") + share * (row["loads"] != baseline["loads"]),
        change(round(row["autoclave_hours"]) - round(baseline["autoclave_hours"]), "autoclave hour"),
        change(row["late_orders"] - baseline["late_orders"], "late order"),
    ]
    if missed := row["cures_unplanned"] - baseline["cures_unplanned"]:
        changes.append(change(missed, "unplanned cure"))
    utilisation = points(row["utilisation"] - baseline["utilisation"])
    return f"Against “{baseline['plan']}”, “{row['plan']}” has {', '.join(changes)}, and {utilisation}."


def caveats(comparison: Comparison) -> Iterator[str]:
    """What keeps the totals from being like for like."""
    totals = comparison.table().to_dicts()
    baseline = comparison.runs[0]
    if unlike := {run.name for run in comparison.runs if run.cures != baseline.cures}:
        made = [f"“{row['plan']}” {number(row['cures_planned'])}" for row in totals if row["plan"] in unlike]
        yield (
            f"Some plans do not cure the same orders as “{baseline.name}”, so their totals are not like for like: "
            f"it makes {counted(len(baseline.cures), 'cure')}, {', '.join(made)}."
        )
    for row in totals:
        if row["broken_rules"]:
            rules = sorted(
                {fault.rule for run in comparison.runs if run.name == row["plan"] for fault in run.violations}
            )
            yield (
                f"“{row['plan']}” breaks the rules in {counted(row['broken_rules'], 'place')} ({', '.join(rules)}), "
                "and is scored as it stands."
            )
        if row["no_layout_found"]:
            yield f"No layout was found for {counted(row['no_layout_found'], 'load')} of “{row['plan']}”."


def number(value: float) -> str:
    """A count, or to one decimal a mean of counts."""
    return f"{value:,.1f}".removesuffix(".0")


def counted(value: float, noun: str, kind: str = "") -> str:
    return " ".join(filter(None, (number(value), kind, noun + "s" * (number(value) != "1"))))


def change(difference: float, noun: str) -> str:
    if round(difference, 1) == 0:
        return f"as many {noun}s"
    return counted(abs(difference), noun, "more" if difference > 0 else "fewer")


def points(difference: float) -> str:
    if round(difference, 3) == 0:
        return "the same utilisation"
    return f"utilisation {abs(difference) * 100:.1f} points {'higher' if difference > 0 else 'lower'}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "unknown"
    if seconds >= 3600:
        return f"{number(seconds / 3600)} h"
    if seconds >= 120:
        return f"{seconds / 60:.0f} min"
    return f"{seconds:.1f} s" if seconds >= 0.1 else "under 0.1 s"
