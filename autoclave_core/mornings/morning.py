"""The morning's routine: roll the old plan forward, carry it over to the export, and replan."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from os import PathLike
from threading import Event

from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.engine.model.production import Finding
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.io.plant.reader import Source, read_actuals, read_export
from autoclave_core.messages import Message
from autoclave_core.mornings.reconciliation import Reconciliation
from autoclave_core.replanning import carry_over, replan
from autoclave_core.replanning.findings import with_findings
from autoclave_core.replanning.rolling import roll

Moment = datetime | str
Actuals = Iterable[Actual] | str | PathLike[str]


@dataclass(frozen=True)
class Today:
    """The plant as it stands this morning, before it is planned. The other fields are as in `Morning`."""

    plant: Plant
    reconciliation: Reconciliation
    ran: Plan


@dataclass(frozen=True)
class Morning:
    """The new, checked `plan`; its `reconciliation`; and what `ran` of the old plan, as it really ran."""

    plan: Plan
    reconciliation: Reconciliation
    ran: Plan

    def _repr_html_(self) -> str:
        return self.reconciliation._repr_html_() + self.plan._repr_html_()


def reconcile(
    old_plan: Plan,
    export: Plant | Source | None = None,
    *,
    now: Moment | None = None,
    actuals: Actuals | None = None,
    horizon_end: Moment | None = None,
) -> Today:
    """Return today's plant and its reconciliation, without planning. The arguments are as for `plan_morning`."""
    if export is not None and not isinstance(export, Plant):
        export = read_export(export)
    if now is not None:
        moment = parse_moment(now)
    elif export is not None:
        moment = max(export.settings.horizon_start, old_plan.plant.settings.horizon_start)
    else:
        raise InputError(Message("morning.needs_now"))
    if horizon_end is None and export is not None and export.settings.horizon_end > moment:
        horizon_end = export.settings.horizon_end
    rolled = roll(old_plan, moment, horizon_end, _feed(actuals, export, old_plan.plant))
    plant = rolled.plant
    if export is not None:
        if now is None and export.settings.horizon_start < moment:
            detail = Message("morning.old_export", start=export.settings.horizon_start, moment=moment)
            plant = with_findings(plant, [*plant.findings, Finding("doubted", detail)])
        horizon = replace(export.settings, horizon_start=moment, horizon_end=plant.settings.horizon_end)
        plant = carry_over(plant, replace(export, settings=horizon))
    return Today(plant, Reconciliation.of(plant), rolled.ran)


def plan_morning(
    old_plan: Plan,
    export: Plant | Source | None = None,
    *,
    now: Moment | None = None,
    actuals: Actuals | None = None,
    freeze_until: Moment | None = None,
    pin: Iterable[str] = (),
    horizon_end: Moment | None = None,
    method: str = "optimise",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Morning:
    """Make today's plan from the old one, what really ran, and today's export: a plant, or its files or frames.

    `now` is by default the export's start. `actuals` are records or a file, by default the export's own table. With
    none, the reconciliation warns of that; `[]` says that all ran as planned. The rest is as for `replan`.
    """
    today = reconcile(old_plan, export, now=now, actuals=actuals, horizon_end=horizon_end)
    plan = replan(
        today.plant,
        old_plan,
        freeze_until=freeze_until,
        pin=pin,
        method=method,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        workers=workers,
        on_progress=on_progress,
        stop=stop,
    )
    return Morning(plan, today.reconciliation, today.ran)


def _feed(actuals: Actuals | None, export: Plant | None, old: Plant) -> tuple[Actual, ...] | None:
    """Return the actuals, or None if there are none. An empty file or table is no word that all went well."""
    if isinstance(actuals, str | PathLike):
        return read_actuals(actuals) or None
    if actuals is not None:
        return tuple(actuals)
    return (export or old).actuals or None
