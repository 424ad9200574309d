"""Each section of the study: its sentences, tables and charts, displayed in a notebook."""

import polars as pl
from IPython.display import clear_output, display

from autoclave_core.study.comparison import Study, claims
from autoclave_core.study.comparison.experiment import MANUAL
from autoclave_core.study.comparison.pairs import load_pairs
from autoclave_core.study.comparison.sentences import caveats
from autoclave_core.views import summaries
from autoclave_core.views.charts import show
from autoclave_core.views.study import charts
from autoclave_core.views.study.pages import paragraphs, same_orders_html
from autoclave_core.views.study.tables import by_plan, by_row

MOST_FAULTS_LISTED = 40


def show_progress(doing: str) -> None:
    """A line that the cell's next output replaces."""
    _html(summaries.quiet(f"Planning. {doing} …"))
    clear_output(wait=True)


def show_claims(study: Study) -> None:
    rows = pl.DataFrame(claims.claims(study), schema=["The paper says", "This data shows"], orient="row")
    _html(summaries.table(rows))


def show_totals(study: Study) -> None:
    show(charts.totals_chart(study.totals))
    _html(
        summaries.table(by_plan(study.totals.table())), paragraphs([claims.seed_spread(study), claims.packages(study)])
    )


def show_periods(study: Study) -> None:
    period = study.period
    periods = study.totals.table("periods", period=period)
    if periods["period"].n_unique() == 1:
        _html(paragraphs([f"The horizon lies within one {period}, so the totals above are that {period}'s."]))
    else:
        show(charts.periods_chart(study.plant, periods, period))


def show_like_for_like(study: Study) -> None:
    totals, fair = study.totals, study.like_for_like
    if totals.same_cures:
        _html(
            paragraphs(
                [f"All plans make the same {len(totals.common_cures):,} cures, so the totals are like for like."]
            )
        )
        return
    parts = [paragraphs([next(caveats(totals))])]
    if fair is not totals:
        again = f"Planned again, with only the {len(fair.plant.orders):,} orders that “{fair.names[0]}” takes up:"
        parts += [summaries.quiet(again), summaries.table(by_plan(fair.table()))]
    _html(*parts, same_orders_html(fair))


def show_raised_limits(study: Study) -> None:
    if len(study.raised_limits) > 1:
        trials = claims.raised_limits_table(study)
        show(charts.raised_limits_chart(study.plant, trials))
        _html(summaries.table(by_row(trials)))
    _html(paragraphs([claims.raised_limits(study)]))


def show_layouts(study: Study) -> None:
    if pairs := load_pairs(study.like_for_like, study.optimised_name):
        show(*map(charts.pair_chart, pairs))
    else:
        _html(paragraphs(["The plans have no loads in common to draw."]))


def show_manual_plan(study: Study) -> None:
    run = study.totals.runs[0]
    if run.name != MANUAL:
        _html(paragraphs(["The plant has no manual_plan table, so the paper's method serves as the baseline."]))
    elif not run.violations and not run.doubts:
        _html(
            paragraphs(
                [f"All {len(run.plan.loads):,} loads of the manual plan have a layout, and it keeps every rule."]
            )
        )
    else:
        for faults, heading in (
            (run.violations, "Broken rules"),
            (run.doubts, "No layout found, though one may exist"),
        ):
            if faults:
                rows = pl.DataFrame({"Rule": [f.rule for f in faults], "What is wrong": [f.message for f in faults]})
                _html(paragraphs([f"{heading}: {len(faults):,}."]), summaries.table(rows, MOST_FAULTS_LISTED))


def _html(*parts: str) -> None:
    display({"text/html": summaries.block(*parts), "text/plain": "<study>"}, raw=True)
