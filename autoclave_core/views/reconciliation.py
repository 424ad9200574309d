"""A morning's reconciliation as HTML."""

import polars as pl

from autoclave_core.messages import say, words
from autoclave_core.mornings import Reconciliation
from autoclave_core.views import summaries


def reconciliation_html(reconciliation: Reconciliation) -> str:
    """Return the findings as a table, and behind a click the counts of the orders that have begun."""
    rows = [(say(f"morning.kind_{each.kind}"), words(each.detail)) for each in reconciliation.findings]
    findings = pl.DataFrame(rows, schema=[say("morning.label_kind"), say("morning.label_detail")], orient="row")
    parts = [f'<div class="aw-title">{say("morning.title")}</div>']
    parts.append(summaries.table(findings) if rows else summaries.quiet(say("morning.nothing_found")))
    counts = reconciliation.table("orders")
    if counts.height:
        totals = counts.drop("order", "part").sum().row(0, named=True)
        begun = counts.filter(pl.col("made") + pl.col("under_way") > 0)
        labelled = begun.rename({name: say(f"morning.label_{name}") for name in totals})
        parts.append(f"<details><summary>{say('morning.totals', **totals)}</summary>")
        parts.append(f"{summaries.table(labelled)}</details>")
    return summaries.block(*parts)
