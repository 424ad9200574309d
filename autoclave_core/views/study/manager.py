"""The first page of a replayed study: what would have been saved, on what assumptions, and how sure that is."""

from collections.abc import Mapping

import polars as pl

from autoclave_core.comparison import Study, savings
from autoclave_core.comparison.experiment import OPTIMISED, Replays
from autoclave_core.comparison.sentences import Totals
from autoclave_core.explaining.labels import label
from autoclave_core.messages import say, words
from autoclave_core.views import summaries
from autoclave_core.views.study.review import headed_list
from autoclave_core.views.study.tables import heading, reading

WHOLE = ("loads", "late_orders", "autoclave_hours")


def manager_html(study: Study, replays: Replays) -> str:
    plant = study.plant
    baseline, best = savings.baseline_and_best(study)
    money = ["running_cost"] if savings.has_prices(plant) else []
    undone = ["cures_unplanned"] if study.totals.table()["cures_unplanned"].max() else []
    tiles = [
        (f"{_whole(baseline, name)} → {_whole(best, name)}", heading(name), best[name] > baseline[name])
        for name in ("loads", "autoclave_hours", *money, "late_orders")
    ]
    hindsight = next(row for row in replays.hindsight.table().to_dicts() if row["plan"] == OPTIMISED)
    columns = {words(label(row["plan"])): row for row in study.totals.table().to_dicts()}
    columns[say("study.hindsight_column")] = hindsight
    measures = ["loads", "utilisation", "planning_seconds", "late_orders", *undone, "autoclave_hours", *money, "cost"]
    moves = savings.loads_by_autoclave(study)
    verdict = say("study.paragraph", sentences=savings.verdict(study))
    return summaries.block(
        summaries.title(
            say("chart.headline", name=plant.name, baseline=label(baseline["plan"]), best=label(OPTIMISED)), plant
        ),
        f'<p style="font-size:1.1em;margin:8px 0"><b>{summaries.escape(verdict)}</b></p>',
        summaries.figures(tiles),
        summaries.quiet(moves) if moves else "",
        summaries.table(_side_by_side(columns, measures)),
        headed_list(say("study.heading_scope"), savings.scope(study, replays)),
        headed_list(say("study.heading_assumptions"), savings.assumptions(study, replays)),
        headed_list(say("study.heading_confidence"), savings.confidence(study, replays)),
        summaries.notes(plant.warnings),
    )


def _side_by_side(plans: Mapping[str, Totals], measures: list[str]) -> pl.DataFrame:
    rows = []
    for name in measures:
        title = say("study.cost_with_penalties") if name == "cost" else heading(name)
        rows.append([title, *(_whole(row, name) for row in plans.values())])
    return pl.DataFrame(rows, schema=[" ", *plans], orient="row")


def _whole(row: Totals, measure: str) -> str:
    """Return a figure for the first page, where a mean over seeds needs no decimals."""
    if measure in WHOLE:
        return f"{row[measure]:,.0f}"
    return reading(row, measure, spread=False)
