"""The steps from records to a plant, and their result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from statistics import mean
from typing import get_args

import polars as pl

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.history import habits
from autoclave_core.history.durations import durations_seen, nine_in_ten
from autoclave_core.history.hours import with_start_hours
from autoclave_core.history.orders import cured_orders, manual_plan, uncured_orders, under_way_at_start
from autoclave_core.history.pieces import GoodCure, Piece, loads_of, pieces_and_waste
from autoclave_core.history.records import PlantRecords, read_plant_records, with_deferred_tables
from autoclave_core.history.review import Finding, Kind, Review
from autoclave_core.history.routes import derive_routes, route_names
from autoclave_core.history.tooling import Tooling
from autoclave_core.io.atomic import write_file
from autoclave_core.io.plant.reader import Source
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.manual_plans.waste import waste_of
from autoclave_core.messages import Message, chosen_language, default_language, words

REVIEW_FILE = "review.txt"
PENALTIES_IN_LOADS = {"late_cost_per_order": 1, "late_cost_per_day": 0.2, "unplanned_cost": 10}


@dataclass(frozen=True, repr=False)
class History:
    """A `plant` made from records, and the `findings` to review: all that was seen, derived, assumed or left out."""

    plant: Plant
    findings: tuple[Finding, ...]

    def table(self) -> pl.DataFrame:
        """Return the findings, each with its `kind`, `topic` and `text`."""
        with default_language(self.plant.language):
            rows = [(finding.kind, finding.topic, words(finding.text)) for finding in self.findings]
        return pl.DataFrame(rows, schema=["kind", "topic", "text"], orient="row")

    def sections(self) -> dict[Message, list[Message]]:
        """Return the findings' texts under a heading for each kind."""
        texts = {kind: [each.text for each in self.findings if each.kind == kind] for kind in get_args(Kind)}
        return {Message(f"history.kind_{kind}"): of_kind for kind, of_kind in texts.items() if of_kind}

    def write(self, path: str | PathLike[str], force: bool = False) -> Path:
        """Write the plant as `write_plant` does. Return the path of the review, in its folder or beside it."""
        target = Path(path).expanduser()
        write_plant(self.plant, target, chosen_language(), force)
        review = target / REVIEW_FILE if target.is_dir() else target.with_suffix(f".{REVIEW_FILE}")
        write_file(review, f"{self!r}\n".encode("utf-8-sig"), force)
        return review

    def __repr__(self) -> str:
        with default_language(self.plant.language):
            lines = [words(Message("history.title", name=self.plant.label))]
            for heading, texts in self.sections().items():
                lines += ["", words(heading), *(f"- {words(text)}" for text in texts)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from autoclave_core.views.study.review import review_html

        return review_html(self)


def read_history(source: Source, settings: Mapping[str, object] | None = None) -> History:
    """Make a plant with a manual plan from the tables `autoclaves`, `tools`, `orders` (closed too) and `run_log`.

    `source` and `settings` are as for `read_plant`. Any other table or setting that is given is used as it is.
    """
    records = read_plant_records(source, settings or {})
    review = Review()
    pieces, waste = pieces_and_waste(records, review)
    tooling = Tooling(records, pieces, review)
    names = route_names(pieces, records.plant.routes, review)
    without_route = [piece for piece in pieces if piece.part not in records.plant.routes]
    routes = derive_routes(without_route, names, durations_seen(records, pieces), tooling, review)
    plant = replace(records.plant, tools=tooling.tools, routes={**records.plant.routes, **routes}, actuals=tuple(waste))
    if records.deferred:
        plant = with_deferred_tables(source, plant)
    plant = replace(plant, orders=cured_orders(plant, records, pieces, names, review))
    orders = {
        **plant.orders,
        **under_way_at_start(plant, pieces, tooling, review),
        **uncured_orders(plant, records, pieces, review),
    }
    plant = replace(plant, orders=orders, manual_plan=manual_plan(pieces, tooling))

    runs = [cures[0] for cures in loads_of(pieces).values()]
    _account(plant, records, runs, review)
    plant = _with_overrun(plant, records.given, runs, review)
    plant = _with_penalties(plant, records.given, runs, review)
    plant = _with_habits(plant, records, pieces, tooling, review)
    plant = habits.with_turnaround(plant, without_route, tooling, review)
    validate(plant)
    return History(plant, tuple(review.findings))


def _account(plant: Plant, records: PlantRecords, runs: Sequence[GoodCure], review: Review) -> None:
    """Add the totals that the plant's own people will look for."""
    waste = waste_of(plant)
    settings = plant.settings
    good_hours = sum(run.hours for run in runs)
    totals = {"runs": len(runs) + waste.runs, "hours": good_hours + waste.hours}
    text = Message("history.runs", good=len(runs), good_hours=good_hours, **totals)
    review.add("seen", "runs", totals, text)
    review.add("seen", "waste", waste, Message("history.waste", **vars(waste)))
    finished = [row for row in records.orders.values() if row["finished_at"] and row["due"]]
    late = sum(row["finished_at"] > row["due"] for row in finished)
    if finished:
        review.add("seen", "late_orders", late, Message("history.late", orders=len(records.orders), count=late))
    else:
        review.add("assumed", "finished_at", None, Message("history.no_finish_dates"))
    text = Message("history.orders", count=len(plant.orders), cured=len({entry.order for entry in plant.manual_plan}))
    review.add("seen", "orders", len(plant.orders), text)
    if not {"horizon_start", "horizon_end"} <= records.given:
        text = Message("history.horizon", start=settings.horizon_start, end=settings.horizon_end)
        review.add("derived", "horizon", (settings.horizon_start, settings.horizon_end), text)
    if not plant.downtime and not plant.availability:
        review.add("assumed", "downtime", None, Message("history.no_downtime"))


def _with_overrun(plant: Plant, given: frozenset[str], runs: Sequence[GoodCure], review: Review) -> Plant:
    minutes = plant.program_minutes
    shares = [60 * run.hours / minutes[run.program] - 1 for run in runs if minutes.get(run.program)] or [0]
    overrun = min(max(0, round(nine_in_ten(shares), 2)), 1)
    review.add("seen", "overrun", overrun, Message("history.overrun", overrun=overrun, worst=max(0, *shares)))
    return plant if "overrun" in given else replace(plant, settings=replace(plant.settings, overrun=overrun))


def _with_penalties(plant: Plant, given: frozenset[str], runs: Sequence[GoodCure], review: Review) -> Plant:
    """Return the plant with penalties in its own money. The usual ones suit a load that costs 1."""
    load_price = mean(plant.autoclaves[run.autoclave].cost_of(60 * run.hours) for run in runs) or 1
    settings = plant.settings
    for name, loads in PENALTIES_IN_LOADS.items():
        if name not in given:
            price = float(f"{loads * load_price:.2g}")
            settings = replace(settings, **{name: price})  # type: ignore[arg-type]
            review.add("assumed", name, price, Message(f"history.price_{name}", price=f"{price:,.10g}", loads=loads))
    return replace(plant, settings=settings)


def _with_habits(
    plant: Plant, records: PlantRecords, pieces: Sequence[Piece], tooling: Tooling, review: Review
) -> Plant:
    runs = [cures[0] for cures in loads_of(pieces).values()]
    tools = tooling.by_load(pieces)
    plant = with_start_hours(plant, [row.start for row in records.log if row.start], review)
    plant = habits.with_load_limits(plant, records.given, runs, tools, review)
    if not any(tool.classes for tool in plant.tools.values()):
        classes = records.tool_classes()
        classed = {name: replace(tool, classes=tuple(classes.get(name, ()))) for name, tool in plant.tools.items()}
        plant = replace(plant, tools=classed)
        review.add_names("derived", "classes", [name for names in classes.values() for name in names])
    if not plant.load_rules:
        plant = habits.with_class_rules(plant, runs, tools, review)
    if "changeover_h" not in records.given and not plant.changeovers:
        plant = habits.with_changeover(plant, runs, review)
    return plant
