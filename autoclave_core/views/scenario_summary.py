"""The results of scenarios as HTML."""

import polars as pl

from autoclave_core.scenarios.results import ScenarioResults
from autoclave_core.views.summaries import block, notes, quiet, table


def results_html(results: ScenarioResults) -> str:
    """Scenarios stand in the order given. Suggested ones are ranked by saving, beside why they were tried."""
    reasons = {name: change.reason for name, change in results.changes.items() if change.reason}
    shown = results.table().select(
        "scenario",
        pl.col("cost", "saving", "noise").round(2),
        "verdict",
        pl.col("loads").round(1),
        (100 * pl.col("utilisation")).round(1).alias("utilisation\N{NO-BREAK SPACE}%"),
        pl.col("late_orders").round(1).alias("late"),
        pl.col("cures_unplanned").round(1).alias("unplanned"),
    )
    if reasons:
        because = pl.col("scenario").replace_strict(reasons, default=None).alias("tried because")
        shown = shown.select("scenario", because, "cost", "saving", "noise", "verdict")
        shown = shown.sort("saving", descending=True, maintain_order=True)
    label = ", simulated data" * results.plant.settings.simulated
    caption = f"{results.plant.name}{label}; {results.effort}. Costs are means, at the plant's own prices."
    return block(notes(map(str, results.failures)), table(shown), quiet(caption))
