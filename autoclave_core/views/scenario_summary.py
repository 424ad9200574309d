"""The results of scenarios as HTML."""

import polars as pl

from autoclave_core.messages import say, words
from autoclave_core.scenarios.results import ScenarioResults
from autoclave_core.views.study.tables import heading, in_words, reading
from autoclave_core.views.summaries import block, notes, quiet, table
from autoclave_core.views.text import in_plant_language


@in_plant_language
def results_html(results: ScenarioResults) -> str:
    """Scenarios stand in the order given. Suggested ones are ranked by saving, beside why they were tried."""
    reasons = {str(name): words(change.reason) for name, change in results.changes.items() if change.reason}
    summary, measures = results.table(), ["loads", "utilisation", "late_orders", "cures_unplanned"]
    columns = ["scenario", "cost", "saving", "noise", "verdict", *measures]
    if reasons:
        summary = summary.with_columns(reason=pl.col("scenario").replace_strict(reasons, default=None))
        summary = summary.sort("saving", descending=True, maintain_order=True)
        columns = ["scenario", "reason", *columns[1:5]]
    texts = {name: pl.Series([reading(row, name) for row in summary.to_dicts()], dtype=pl.String) for name in measures}
    shown = in_words(summary, results.changes).with_columns(**texts).select(columns).rename(heading)
    caption = say("chart.scenarios_caption", name=results.plant.label, effort=results.effort)
    return block(notes(map(words, results.failures)), table(shown), quiet(caption))
