"""Each section of the study: its sentences, tables and charts, displayed in a notebook."""

import polars as pl
from IPython.display import clear_output, display

from autoclave_core.comparison import Study, claims
from autoclave_core.comparison.experiment import MANUAL
from autoclave_core.comparison.pairs import load_pairs
from autoclave_core.comparison.sentences import caveats
from autoclave_core.explaining.labels import label
from autoclave_core.messages import say, words
from autoclave_core.views import summaries
from autoclave_core.views.charts import show
from autoclave_core.views.study import charts
from autoclave_core.views.study.pages import paragraphs, same_orders_html
from autoclave_core.views.study.tables import by_plan, by_row, in_words
from autoclave_core.views.text import in_plant_language

MOST_FAULTS_LISTED = 40


def show_progress(doing: str) -> None:
    """For `run_study`'s `on_run`: a line that the cell's next output replaces."""
    _html(summaries.quiet(say("chart.progress", doing=doing)))
    clear_output(wait=True)


@in_plant_language
def show_claims(study: Study) -> None:
    """Each of the paper's claims, beside what this plant's data shows."""
    rows = [list(map(words, claim)) for claim in claims.claims(study)]
    _html(summaries.table(pl.DataFrame(rows, [say("chart.paper_says"), say("chart.data_shows")], orient="row")))


@in_plant_language
def show_notice(study: Study) -> None:
    """What the optimiser makes of more days of notice, and of hindsight. For a study by `replay_study`."""
    if study.replays is None:
        _html(paragraphs(say("study.not_replayed")))
    elif len(study.replays.by_notice) == 1:
        _html(paragraphs(say("study.notice_is_enough")))
    else:
        show(charts.notice_chart(study, study.replays))


@in_plant_language
def show_totals(study: Study, chart: bool = True) -> None:
    """Every measure of every plan, and how far the seeds and the fixed packages move them."""
    if chart:
        show(charts.totals_chart(study.totals))
    _html(summaries.table(by_plan(study.totals.table())), paragraphs(claims.seed_spread(study), claims.packages(study)))


@in_plant_language
def show_periods(study: Study) -> None:
    """Loads, utilisation and late orders in each day, week or month."""
    periods = study.totals.table("periods", period=study.period)
    if periods["period"].n_unique() == 1:
        _html(paragraphs(say("chart.one_period")))
    else:
        show(charts.periods_chart(study, periods))


@in_plant_language
def show_like_for_like(study: Study) -> None:
    """The plans on the same orders, where they do not all cure the same ones."""
    totals = study.totals
    fair = study.like_for_like
    if totals.same_cures:
        _html(paragraphs(say("chart.same_cures", cures=len(totals.common_cures))))
        return
    parts = [paragraphs(next(caveats(totals)))]
    if fair is not totals:
        again = say("chart.planned_again", orders=len(fair.plant.orders), baseline=label(fair.names[0]))
        parts += [summaries.quiet(again), summaries.table(by_plan(fair.table()))]
    _html(*parts, same_orders_html(fair))


@in_plant_language
def show_raised_limits(study: Study) -> None:
    """Both methods under a higher area threshold and part limit."""
    if len(study.raised_limits) > 1:
        trials = in_words(claims.raised_limits_table(study), study.raised_limits)
        show(charts.raised_limits_chart(study, trials))
        _html(summaries.table(by_row(trials)))
    _html(paragraphs(claims.raised_limits(study)))


@in_plant_language
def show_layouts(study: Study) -> None:
    """The baseline's emptiest, middling and fullest loads, each beside the optimiser's load that takes most of it."""
    if pairs := load_pairs(study.like_for_like, study.optimised_name):
        show(*map(charts.pair_chart, pairs))
    else:
        _html(paragraphs(say("chart.no_pairs")))


@in_plant_language
def show_manual_plan(study: Study) -> None:
    """The rules that the manual plan breaks, and its loads for which no layout was found."""
    run = study.totals.runs[0]
    if run.name != MANUAL:
        _html(paragraphs(say("chart.no_manual_plan")))
    elif not run.violations and not run.doubts:
        _html(paragraphs(say("chart.manual_valid", loads=len(run.plan.loads))))
    else:
        for faults, code in ((run.violations, "chart.manual_faults"), (run.doubts, "chart.manual_doubts")):
            if faults:
                rows = {say("chart.rule"): [f.rule for f in faults], "detail": [words(f.message) for f in faults]}
                _html(
                    paragraphs(say(code, faults=len(faults))), summaries.table(pl.DataFrame(rows), MOST_FAULTS_LISTED)
                )


def _html(*parts: str) -> None:
    display({"text/html": summaries.block(*parts), "text/plain": "<study>"}, raw=True)
