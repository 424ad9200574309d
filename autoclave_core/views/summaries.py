"""Plants, plans and tables as tidy HTML, for notebooks, the panel and reports. All text is escaped."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from html import escape
from typing import TYPE_CHECKING

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant

if TYPE_CHECKING:
    import polars as pl

# Greys are translucent and text inherits its colour, so that JupyterLab's dark theme works too.
STYLE = """<style>
.aw{line-height:1.45}
.aw .aw-title{font-size:1.15em;font-weight:600;margin:4px 0}
.aw .aw-quiet{opacity:.72;margin:2px 0}
.aw .aw-tag{font-size:.75em;font-weight:600;border:1px solid #c2410c;color:#c2410c;border-radius:4px;padding:0 6px}
.aw .aw-figures{display:flex;flex-wrap:wrap;gap:8px;margin:10px 0}
.aw .aw-figure{flex:1 1 90px;max-width:220px;background:#8898a814;border-radius:6px;padding:8px 12px}
.aw .aw-figure b{display:block;font-size:1.6em;font-weight:600;line-height:1.25;white-space:nowrap}
.aw .aw-figure span{font-size:.9em;opacity:.75}
.aw .aw-alert b{color:#c2410c}
.aw .aw-notes{border-left:3px solid #c2410c;margin:8px 0;padding:2px 0 2px 26px}
.aw table.aw-table{border-collapse:collapse;table-layout:auto;margin:6px 0;font-size:.93em}
.aw table.aw-table tbody tr{background:none}
.aw table.aw-table :is(th,td){text-align:left;vertical-align:top;padding:3px 10px;border-bottom:1px solid #8898a840}
.aw table.aw-table .aw-number{text-align:right;font-variant-numeric:tabular-nums}
.aw table.aw-table .aw-short{white-space:nowrap}
</style>"""


def plant_html(plant: Plant) -> str:
    settings = plant.settings
    cures = sum(step.kind == "cure" for order in plant.orders.values() for step in plant.steps_left(order))
    counts = {
        "orders": len(plant.orders),
        "cures to plan": cures,
        "parts": len(plant.routes),
        "programs": len(plant.program_minutes),
        "tools": len(plant.tools),
        "autoclaves": len(plant.autoclaves),
    }
    return block(
        title(f"Plant {plant.name}", plant),
        quiet(f"{stamp(settings.horizon_start)} to {stamp(settings.horizon_end)}"),
        figures((f"{count:,}", name, False) for name, count in counts.items()),
        notes(plant.warnings),
    )


def plan_html(plan: Plan) -> str:
    return block(title(f"Plan for {plan.plant.name}", plan.plant), headline(plan), notes(plan.notes))


def table_html(frame: pl.DataFrame, max_rows: int | None = 50) -> str:
    """Past `max_rows`, a last line says how many rows were left out."""
    return block(table(frame, max_rows))


def block(*parts: str) -> str:
    """Wraps the pieces below with their style, and keeps MathJax from reading a user's `$` as a formula."""
    return f'<div class="aw mathjax_ignore tex2jax_ignore">{STYLE}{"".join(parts)}</div>'


def title(text: str, plant: Plant) -> str:
    tag = ' <span class="aw-tag">simulated data</span>' * plant.settings.simulated
    return f'<div class="aw-title">{escape(text)}{tag}</div>'


def headline(plan: Plan) -> str:
    measures = plan.measures
    cost = (
        f"Cost {measures.cost:,.2f} = loads {measures.load_cost:,.2f} + lateness {measures.late_cost:,.2f}"
        f" + unplanned {measures.unplanned_cost:,.2f}."
    )
    if plan.lower_bound is not None:
        cost += f" No plan can cost less than {plan.lower_bound:,.2f} (gap {plan.gap:.1%})."
    if plan.method != "unknown":
        cost += f" Method: {plan.method}, {plan.seconds:,.1f} s."
    tiles = [
        (f"{measures.loads:,}", "loads", False),
        (f"{measures.utilisation:.1%}", "area utilisation", False),
        (f"{measures.cures_planned:,}", "cures planned", False),
        (f"{measures.cures_unplanned:,}", "cures unplanned", measures.cures_unplanned > 0),
        (f"{measures.late_orders:,}", "late orders", measures.late_orders > 0),
        (f"{measures.autoclave_hours:,.0f} h", "autoclave time", False),
        (f"{measures.cost:,.2f}", "cost", False),
    ]
    return figures(tiles) + quiet(cost)


def figures(tiles: Iterable[tuple[str, str, bool]]) -> str:
    """Each tile is a value, its name, and whether it calls for attention."""
    cells = (
        f'<div class="aw-figure{" aw-alert" * alert}"><b>{escape(value)}</b><span>{escape(name)}</span></div>'
        for value, name, alert in tiles
    )
    return f'<div class="aw-figures">{"".join(cells)}</div>'


def quiet(text: str) -> str:
    return f'<div class="aw-quiet">{escape(text)}</div>'


def notes(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul class="aw-notes">{items}</ul>' if items else ""


def table(frame: pl.DataFrame, max_rows: int | None = None) -> str:
    if frame.is_empty():
        return quiet("None.")
    shown = frame if max_rows is None else frame.head(max_rows)
    columns = [_column(series) for series in shown.iter_columns()]
    head, *rows = (f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
    rest = quiet(f"… and {frame.height - shown.height:,} more rows.") if shown.height < frame.height else ""
    return f'<table class="aw-table"><thead>{head}</thead><tbody>{"".join(rows)}</tbody></table>{rest}'


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return stamp(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, list):
        return ", ".join(map(cell_text, value))
    return "" if value is None else str(value)


def _column(series: pl.Series) -> list[str]:
    """The header's cell, then the values' cells."""
    values = series.to_list()
    if series.dtype.is_float():  # as many decimals as the column needs, up to three, so that they line up
        known = [value for value in values if value is not None]
        decimals = next((d for d in range(3) if all(abs(round(v, d) - v) < 1e-9 for v in known)), 3)
        texts = ["" if value is None else f"{value:,.{decimals}f}" for value in values]
    else:
        texts = [cell_text(value) for value in values]
    kind = "aw-number" if series.dtype.is_numeric() else "aw-short" if max(map(len, texts), default=0) <= 20 else ""
    style = f' class="{kind}"' if kind else ""
    return [f"<th{style}>{escape(series.name)}</th>", *(f"<td{style}>{escape(text)}</td>" for text in texts)]
