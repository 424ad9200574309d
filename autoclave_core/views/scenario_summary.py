"""What a what-if displays in a notebook."""

import polars as pl

from autoclave_core.io.schema.measures import measure_text
from autoclave_core.messages import cost_text, say, words
from autoclave_core.scenarios.results import ScenarioResults
from autoclave_core.views import summaries
from autoclave_core.views.study.tables import heading, in_words
from autoclave_core.views.text import in_plant_language

_COSTS = ("price", "cost", "saving", "noise")
_MEASURES = ("loads", "utilisation", "late_orders", "cures_unplanned")


@in_plant_language
def results_html(results: ScenarioResults) -> str:
    """Scenarios stand in the order given. Suggested ones are ranked by saving, beside why they were tried."""
    reasons = {str(name): words(change.reason) for name, change in results.changes.items() if change.reason}
    summary = results.table()
    costs = [name for name in _COSTS if name != "price" or summary["price"].count()]
    columns = ["scenario", *costs, "verdict", *_MEASURES]
    if reasons:
        summary = summary.with_columns(reason=pl.col("scenario").replace_strict(reasons, default=None))
        summary = summary.sort("saving", descending=True, maintain_order=True)
        columns = ["scenario", "reason", *costs, "verdict"]
    texts = {name: ["" if value is None else cost_text(value) for value in summary[name]] for name in _COSTS}
    texts |= {name: [measure_text(name, value) for value in summary[name]] for name in _MEASURES}
    shown = in_words(summary, results.changes).with_columns(pl.Series(name, texts[name], pl.String) for name in texts)
    caption = say("chart.scenarios_caption", name=results.plant.label, effort=results.effort)
    return summaries.block(
        summaries.notes(map(words, results.failures)),
        summaries.table(shown.select(columns).rename(heading)),
        summaries.quiet(f"{caption} {pricing(results)}"),
    )


def pricing(results: ScenarioResults) -> str:
    """Return a sentence on whether the savings are net of the changes' prices."""
    priced = [change.price is not None for change in results.changes.values()]
    if not any(priced):
        return say("chart.prices_none")
    return say("chart.prices_all" if all(priced) else "chart.prices_some")
