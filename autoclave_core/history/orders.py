"""The period's orders, and the manual plan that cured them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from statistics import median

from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import ManualEntry, Order, Plant, Step
from autoclave_core.engine.model.routes import moulding_under_way
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.history.durations import hours_from, last_cure_ends
from autoclave_core.history.pieces import Piece
from autoclave_core.history.records import PlantRecords
from autoclave_core.history.review import Review
from autoclave_core.history.tooling import Tooling
from autoclave_core.io.parsing.names import copies
from autoclave_core.io.parsing.records import Row
from autoclave_core.manual_plans.real_times import END_OF_DAY
from autoclave_core.messages import Message

USUAL_WAIT_H = 48  # from release to cure, where no order's release is known


def cured_orders(
    plant: Plant, records: PlantRecords, pieces: Sequence[Piece], routes: Mapping[str, str], review: Review
) -> dict[str, Order]:
    """Return an order for each piece. `routes` names each piece's route in the plant.

    Dates that are missing are set close to what happened: with none, a method could cure a part whenever it liked.
    """
    last_ends = last_cure_ends(pieces)
    orders = {}
    for piece in pieces:
        order = _as_listed(piece.name, routes[piece.name], records.orders.get(piece.order))
        if order.finished_at:  # which is that of the order's last piece
            days_ahead = last_ends[piece.order].date() - piece.cures[-1].end.date()
            order = replace(order, finished_at=order.finished_at - days_ahead)
        orders[piece.name] = order
    waits = [
        hours_from(release, piece.cures[0].start)
        for piece in pieces
        if (release := orders[piece.name].release) and release <= piece.cures[0].start
    ]
    usual_wait = round(median(waits)) if waits else USUAL_WAIT_H
    no_release = []
    no_due = []
    for piece in pieces:
        order = orders[piece.name]
        route = plant.routes[order.part]
        cures = [position for position, step in enumerate(route) if step.kind == "cure"] or [0]
        if order.release is None or order.release > piece.cures[0].start:
            wait = timedelta(hours=max(usual_wait, _hours(route[: cures[0]])))
            order = replace(order, release=piece.cures[0].start - wait)
            no_release.append(piece.name)
        if order.due is None:
            finish = order.finished_at or piece.cures[-1].end + timedelta(hours=_hours(route[cures[-1] + 1 :]))
            order = replace(order, due=datetime.combine(finish.date(), END_OF_DAY))
            no_due.append(piece.name)
        orders[piece.name] = order
    if no_release:
        text = Message("history.no_release", count=len(no_release), hours=usual_wait, names=no_release)
        review.add("assumed", "release", no_release, text)
    review.add_names("assumed", "no_due", no_due)
    return orders


def under_way_at_start(plant: Plant, pieces: Sequence[Piece], tooling: Tooling, review: Review) -> dict[str, Order]:
    """Return the orders that must have been begun before the horizon, as work in progress."""
    timing = Timing(plant)
    begun = {}
    for piece in pieces:
        order = plant.orders[piece.name]
        route = plant.routes[order.part]
        first = piece.cures[0]
        cure = next((step for step in route if step.program == first.program), None)
        if cure is None or (order.release and order.release >= plant.settings.horizon_start):
            continue
        before = [step for step in route if step.number < cure.number]
        follows_a_cure = any(step.kind == "cure" for step in before)
        if follows_a_cure or timing.start_after(before, timing.start) > to_minute(first.start):
            order = replace(order, next_step=cure.number)
            is_on_tool = bool(moulding_under_way(plant, order))
            begun[order.name] = replace(order, tool=tooling.exact(piece, first) if is_on_tool else None)
    review.add_names("assumed", "under_way", list(begun))
    return begun


def uncured_orders(plant: Plant, records: PlantRecords, pieces: Sequence[Piece], review: Review) -> dict[str, Order]:
    """Return the orders that were finished in the period though the log has no good cure of them.

    They are in their last step, so that no plan cures them, and their lateness counts for every plan alike.
    """
    cured = {piece.order for piece in pieces}
    last_finish = max(filter(None, (order.finished_at for order in plant.orders.values())), default=datetime.min)
    orders = {}
    kept = []
    dropped = []
    for name, row in records.orders.items():
        if name in cured:
            continue
        finished = row["finished_at"]
        route = plant.routes.get(row["part"])
        if finished and plant.settings.horizon_start <= finished <= last_finish and route and route[-1].kind == "other":
            for piece in copies(name, row["quantity"] or 1):
                orders[piece] = replace(_as_listed(piece, row["part"], row), next_step=route[-1].number)
            kept.append(name)
        else:
            dropped.append(name)
    review.add_names("assumed", "finished_without_run", kept)
    review.add_names("left_out", "without_run", dropped)
    return orders


def manual_plan(pieces: Sequence[Piece], tooling: Tooling) -> tuple[ManualEntry, ...]:
    entries = [
        ManualEntry(cure.load, cure.autoclave, cure.start, piece.name, tooling.exact(piece, cure), end=cure.end)
        for piece in pieces
        for cure in piece.cures
    ]
    return tuple(sorted(entries, key=lambda entry: (entry.start, entry.load)))


def _as_listed(name: str, part: str, row: Row | None) -> Order:
    if row is None:
        return Order(name, part)
    return Order(name, part, **{field: row[field] for field in ("priority", "release", "due", "weight", "finished_at")})


def _hours(steps: Sequence[Step]) -> float:
    return sum(step.hours for step in steps)
