"""The paper's claims, each beside what a study's own results show."""

from typing import NamedTuple

import polars as pl

from autoclave_core.comparison.experiment import AS_SET, FREED, KEPT, MANUAL, PAPER, Study
from autoclave_core.comparison.scoreboard import Comparison
from autoclave_core.comparison.sentences import Totals, change, duration, number
from autoclave_core.explaining.labels import label
from autoclave_core.io.schema.measures import measure_text
from autoclave_core.messages import Message

PAPER_GAIN = 0.03  # in utilisation; the paper does not say whether in points or as a share
ABOUT = 0.01
PAPER_SPEED_UP = 3
PAPER_PREPARATION_SECONDS = 3600  # its planning took an hour in all, nearly all of it to prepare the data


class Claim(NamedTuple):
    paper_says: Message
    data_shows: Message


def claims(study: Study) -> list[Claim]:
    return [
        Claim(Message("study.claim_utilisation"), _utilisation(study)),
        Claim(Message("study.claim_speed"), _speed(study)),
        Claim(Message("study.claim_limits"), raised_limits(study)),
    ]


def seed_spread(study: Study) -> Message:
    row = _by_name(study.totals)[study.optimised_name]
    if row["runs"] == 1:
        return Message("study.one_seed")
    spans = {measure: _span(row, measure) for measure in ("loads", "cost")}
    return Message("study.seed_spread", seeds=row["runs"], plan=label(row["plan"]), **spans)


def packages(study: Study) -> Message:
    rows = _by_name(study.totals)
    if study.replays and study.plant.packages:
        return Message(
            "study.packages_as_set_kept" if study.plant.settings.keep_packages else "study.packages_as_set_freed"
        )
    if KEPT not in rows:
        return Message("study.no_packages")
    kept = rows[KEPT]
    freed = rows[FREED]
    overlap = kept["runs"] > 1 and kept["cost_min"] <= freed["cost_max"] and freed["cost_min"] <= kept["cost_max"]
    costs = {"freed": measure_text("cost", freed["cost"]), "kept": measure_text("cost", kept["cost"])}
    return _paragraph(
        Message("study.packages_freed", loads=change(freed, kept, "loads"), **costs),
        Message("study.seeds_overlap") if overlap else None,
        Message("study.packages_kept"),
    )


def raised_limits_table(study: Study) -> pl.DataFrame:
    """One row for each trial and method."""
    columns = ("plan", "loads", "utilisation", "autoclave_hours", "late_orders", "cures_unplanned", "cost")
    trials = study.raised_limits.items()
    return pl.concat(
        result.table("runs").select(pl.lit(str(name)).alias("limits"), *columns) for name, result in trials
    )


def raised_limits(study: Study) -> Message:
    *_, loosest = study.raised_limits
    if loosest == AS_SET:
        return Message("study.nothing_to_raise")
    before, after = (_by_name(study.raised_limits[trial]) for trial in (AS_SET, loosest))
    paper, best = (
        _changes(after[name], before[name], "utilisation", "loads") for name in (PAPER, study.optimised_name)
    )
    spread = _by_name(study.totals)[study.optimised_name]
    return _paragraph(
        Message("study.limits_with_hindsight") if study.replays else None,
        Message("study.limits_lifted", paper=paper, optimiser=best),
        Message("study.seeds_move", count=spread["loads_max"] - spread["loads_min"]) if spread["runs"] > 1 else None,
    )


def _utilisation(study: Study) -> Message:
    rows = _by_name(study.like_for_like)
    paper = rows[PAPER]
    best = rows[study.optimised_name]
    shares = {"paper": paper["utilisation"], "optimiser": best["utilisation"]}
    if not (manual := rows.get(MANUAL)):
        return Message("study.utilisation_untested", change=change(best, paper, "utilisation"), **shares)
    shares["manual"] = manual["utilisation"]
    gain = shares["paper"] - shares["manual"]
    verdict = "about" if abs(gain - PAPER_GAIN) <= ABOUT else "more" if gain > PAPER_GAIN else "less"
    return _paragraph(
        Message("study.utilisation_paper", changes=_changes(paper, manual, "utilisation"), **shares),
        Message("study.utilisation_relative", share=gain / shares["manual"]) if shares["manual"] else None,
        Message(f"study.gain_{verdict if round(gain, 3) > 0 else 'none'}"),
        Message("study.not_the_same_cures") if paper["cures_planned"] != manual["cures_planned"] else None,
        Message("study.utilisation_optimiser", changes=_changes(best, manual, "utilisation"), **shares),
    )


def _changes(new: Totals, old: Totals, *measures: str) -> list[Message]:
    """Fuller loads can be bought with lateness, or by leaving awkward orders out, so those are named too."""
    side_effects = [measure for measure in ("late_orders", "cures_unplanned") if new[measure] != old[measure]]
    return [change(new, old, measure) for measure in (*measures, *side_effects)]


def _speed(study: Study) -> Message:
    rows = _by_name(study.totals)
    settings = study.plant.settings
    paper, best = (rows[name]["planning_seconds"] for name in (PAPER, study.optimised_name))
    computing = Message("study.computing_time", paper=duration(paper), optimiser=duration(best))
    if not (hours := settings.manual_planning_h):
        return _paragraph(Message("study.speed_untested"), computing)
    ratio = hours * 3600 / (PAPER_PREPARATION_SECONDS + (paper or 0))
    return _paragraph(
        Message(
            "study.manual_time_assumed" if settings.simulated else "study.manual_time", time=duration(hours * 3600)
        ),
        computing,
        Message("study.speed_reached" if ratio > PAPER_SPEED_UP else "study.speed_missed", ratio=number(ratio)),
    )


def _paragraph(*sentences: Message | None) -> Message:
    return Message("study.paragraph", sentences=[sentence for sentence in sentences if sentence])


def _by_name(comparison: Comparison) -> dict[str, Totals]:
    return {row["plan"]: row for row in comparison.table().to_dicts()}


def _span(row: Totals, measure: str) -> str:
    least, most = (measure_text(measure, row[f"{measure}_{end}"]) for end in ("min", "max"))
    return least if least == most else Message("study.span", least=least, most=most)
