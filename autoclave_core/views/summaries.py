"""Plants, plans and tables as tidy HTML, for notebooks, the panel and reports. All text is escaped."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.plausibility import doubts, warnings_of
from autoclave_core.io.schema.measures import measure_label, measure_text
from autoclave_core.messages import catalogue, say, words
from autoclave_core.views import theme
from autoclave_core.views.text import column_label, in_plant_language, printable

if TYPE_CHECKING:
    import polars as pl

# Text inherits its colour, so that JupyterLab's dark theme works too.
STYLE = (
    f"""<style>.aw{{--alert:{theme.ALERT};--tile:{theme.TILE};--rule:{theme.RULE}}}"""
    + """
.aw{line-height:1.45}
.aw .aw-title{font-size:1.15em;font-weight:600;margin:4px 0}
.aw .aw-quiet{opacity:.72;margin:2px 0}
.aw .aw-tag{font-size:.75em;font-weight:600;border:1px solid;color:var(--alert);border-radius:4px;padding:0 6px}
.aw .aw-figures{display:flex;flex-wrap:wrap;gap:8px;margin:10px 0}
.aw .aw-figure{flex:1 1 90px;max-width:220px;background:var(--tile);border-radius:6px;padding:8px 12px}
.aw .aw-figure b{display:block;font-size:1.6em;font-weight:600;line-height:1.25;white-space:nowrap}
.aw .aw-figure span{font-size:.9em;opacity:.75}
.aw .aw-alert b{color:var(--alert)}
.aw .aw-notes{border-left:3px solid var(--alert);margin:8px 0;padding:2px 0 2px 26px}
.aw table.aw-table{border-collapse:collapse;table-layout:auto;margin:6px 0;font-size:.93em}
.aw table.aw-table tbody tr{background:none}
.aw table.aw-table :is(th,td){text-align:left;vertical-align:top;padding:3px 10px;border-bottom:1px solid var(--rule)}
.aw table.aw-table .aw-number{text-align:right;font-variant-numeric:tabular-nums}
.aw table.aw-table :is(th,.aw-short){white-space:nowrap}
.aw table.aw-table th small{display:block;font-weight:normal;font-family:monospace;opacity:.6}
.aw .aw-folded summary{cursor:pointer;padding:0 10px 6px}
@media screen{.aw .aw-folded{display:flex;flex-direction:column-reverse;align-items:flex-start}
.aw .aw-folded details:not([open])~div tbody+tbody{display:none}}
@media print{.aw .aw-folded details{display:none}}
</style>"""
)


_FIRST_ROWS = 8
_HEADLINE = ("loads", "utilisation", "cures_planned", "cures_unplanned", "late_orders", "autoclave_hours", "cost")
_ALERTS = ("cures_unplanned", "late_orders")


@in_plant_language
def plant_html(plant: Plant) -> str:
    settings = plant.settings
    counts = {
        "orders": len(plant.orders),
        "cures": sum(step.kind == "cure" for order in plant.orders.values() for step in plant.steps_left(order)),
        "parts": len(plant.routes),
        "programs": len(plant.program_minutes),
        "tools": len(plant.tools),
        "autoclaves": len(plant.autoclaves),
    }
    return block(
        title(say("view.plant", name=plant.name), plant),
        quiet(say("view.period", start=settings.horizon_start, end=settings.horizon_end)),
        figures((f"{count:,}", say(f"view.count_{name}"), False) for name, count in counts.items()),
        notes(warnings_of(plant)),
    )


@in_plant_language
def plan_html(plan: Plan) -> str:
    warnings = dict.fromkeys([*doubts(plan.plant), *plan.notes])
    return block(title(say("view.plan", name=plan.plant.name), plan.plant), headline(plan), notes(warnings))


def table_html(frame: pl.DataFrame, max_rows: int | None = 50) -> str:
    """Past `max_rows`, a last line says how many rows were left out."""
    return block(table(frame, max_rows))


def block(*parts: str) -> str:
    """Wraps the pieces below with their style, and keeps MathJax from reading a user's `$` as a formula."""
    return f'<div class="aw mathjax_ignore tex2jax_ignore">{STYLE}{"".join(parts)}</div>'


def escape(text: object) -> str:
    """Any text or message, safe to put in a page."""
    return html.escape(printable(words(text)))


def title(text: str, plant: Plant) -> str:
    tag = f' <span class="aw-tag">{say("view.simulated")}</span>' if plant.settings.simulated else ""
    return f'<div class="aw-title">{escape(text)}{tag}</div>'


def headline(plan: Plan) -> str:
    values = {name: getattr(plan.measures, name) for name in _HEADLINE}
    tiles = [(measure_text(name, v), measure_label(name), name in _ALERTS and v > 0) for name, v in values.items()]
    costs = ("cost", "load_cost", "changeover_cost", "late_cost", "unplanned_cost")
    texts = {name: measure_text(name, getattr(plan.measures, name)) for name in costs}
    sentences = [say("view.cost_with_changeovers" if plan.measures.changeover_cost else "view.cost", **texts)]
    if plan.lower_bound is not None:
        sentences.append(say("view.gap", bound=measure_text("cost", plan.lower_bound), gap=plan.gap))
    if plan.method != "unknown":
        code = f"view.method_{plan.method}"
        method = say(code) if code in catalogue("view") else plan.method
        sentences.append(say("view.method", method=method, seconds=plan.seconds))
    return figures(tiles) + quiet(" ".join(sentences))


def figures(tiles: Iterable[tuple[str, str, bool]]) -> str:
    """Each tile is a value, its name, and whether it calls for attention."""
    cells = (
        f'<div class="aw-figure{" aw-alert" if alert else ""}"><b>{escape(value)}</b><span>{escape(name)}</span></div>'
        for value, name, alert in tiles
    )
    return f'<div class="aw-figures">{"".join(cells)}</div>'


def quiet(text: str) -> str:
    return f'<div class="aw-quiet">{escape(text)}</div>'


def notes(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul class="aw-notes">{items}</ul>' if items else ""


def table(frame: pl.DataFrame, max_rows: int | None = None, *, named: bool = False, fold: int | None = None) -> str:
    """Return the table, with the rows from `fold` on in a second body. `named` adds the names that code uses."""
    if frame.is_empty():
        return quiet(say("view.no_rows"))
    shown = frame if max_rows is None else frame.head(max_rows)
    columns = [_column(series, named) for series in shown]
    head, *rows = (f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
    if fold is not None:
        rows.insert(fold, "</tbody><tbody>")
    rest = quiet(say("view.more_rows", count=frame.height - shown.height)) if shown.height < frame.height else ""
    return f'<table class="aw-table"><thead>{head}</thead><tbody>{"".join(rows)}</tbody></table>{rest}'


def folded_table(frame: pl.DataFrame, max_rows: int | None = None, *, named: bool = False) -> str:
    """Return a table that shows its first rows on screen, the rest on a click, and all of them on paper."""
    if frame.height <= _FIRST_ROWS + 2:
        return table(frame, max_rows, named=named)
    # The switch stands beside the table: what is inside a closed `details` does not print.
    switch = f"<details><summary>{escape(say('view.all_rows', rows=frame.height))}</summary></details>"
    whole = table(frame, max_rows, named=named, fold=_FIRST_ROWS)
    return f'<div class="aw-folded">{switch}<div>{whole}</div></div>'


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return stamp(value)
    if isinstance(value, bool):
        return say("view.yes" if value else "view.no")
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, list):
        return ", ".join(map(cell_text, value))
    return "" if value is None else words(value)


def _column(series: pl.Series, named: bool) -> list[str]:
    """The header's cell, then the values' cells."""
    values = series.to_list()
    if series.dtype.is_float():  # as many decimals as the column needs, up to three, and fewer for large values
        known = [value for value in values if value is not None and math.isfinite(value)]
        digits = len(f"{max(map(abs, known), default=0):.0f}")
        most = min(3, max(1, 5 - digits))
        decimals = next((d for d in range(most) if all(abs(round(v, d) - v) < 1e-9 for v in known)), most)
        texts = ["" if value is None else f"{value:,.{decimals}f}" for value in values]
    else:
        texts = [cell_text(value) for value in values]
    heading = escape(column_label(series.name))
    if named and column_label(series.name) != series.name:
        heading += f"<small>{escape(series.name)}</small>"
    style = ""
    if series.dtype.is_numeric():
        style = ' class="aw-number"'
    elif max(map(len, texts), default=0) <= 20:
        style = ' class="aw-short"'
    return [
        f"<th{style}>{heading}</th>",
        *(f"<td{style}>{escape(text)}</td>" for text in texts),
    ]
