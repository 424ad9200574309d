"""All that a planner can do in the panel, with no widgets. Each method is one button or drag on the board."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any, cast

from autoclave_core import planning, replanning
from autoclave_core.arguments import known_name, one_of
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Absence, Actual, Period, Plant, ResourceKind
from autoclave_core.engine.solve import METHODS
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.explaining.causes import Remedy
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.lab.workspace import PLANS
from autoclave_core.messages import LANGUAGES, Message, choose_language, current_language, default_language
from autoclave_core.panel import clock, events, folders, morning, saved_plans
from autoclave_core.panel.events import Moment
from autoclave_core.panel.sources import PlantSources, Source
from autoclave_core.panel.state import State
from autoclave_core.panel.status import BackgroundJob, in_words
from autoclave_core.reports import write_report


class PanelController(PlantSources):
    """Each change is displayed on the board, saved, and can be undone. A refused one raises and changes nothing."""

    def __init__(self, source: Source, folder: Path, workers: int | None = None) -> None:
        self.workers = workers
        self.report: BackgroundJob | None = None
        self.on_progress: Callable[[], None] = lambda: None
        super().__init__(source, folder)
        if self.preferences.language in LANGUAGES:
            choose_language(self.preferences.language)

    @property
    def language(self) -> str:
        with default_language(self.state.plant.language):
            return current_language()

    @property
    def clock(self) -> datetime | None:
        """The computer's time, if it lies within the horizon."""
        settings = self.state.plant.settings
        now = clock.now()
        return now if settings.horizon_start <= now < settings.horizon_end else None

    @property
    def kept_until(self) -> datetime | None:
        """The time before which nothing new is planned: the freeze, or a few minutes from now if that is later."""
        now = self.clock
        return clock.latest(self.state.freeze, now and clock.soon_after(now))

    # The plant

    def tick(self, now: Moment, actuals: Iterable[Actual]) -> None:
        """Keep what has been ticked so far, without acting on it."""
        with self._changing() as state:
            self.state = replace(state, now=parse_moment(now), actuals=tuple(actuals))

    def untick(self) -> None:
        """Forget what has been ticked."""
        with self._changing() as state:
            self.state = replace(state, now=None, actuals=())

    def record_actuals(
        self, now: Moment, actuals: Iterable[Actual] | None = None, horizon_end: Moment | None = None
    ) -> None:
        """Roll the plant forward to `now`. A load that `actuals` does not name ran as planned."""
        self._change(morning.with_actuals, now, actuals, horizon_end)

    def add_breakdown(self, name: str, start: Moment, end: Moment, kind: ResourceKind = "autoclave") -> None:
        """An autoclave, or with `kind="tool"` a tool, cannot be used."""
        self._change(events.with_breakdown, kind, name, start, end)

    def add_absence(self, crew: str, start: Moment, end: Moment, people: int = 1) -> None:
        """So many people of a crew are away."""
        self._change(events.with_absence, crew, start, end, people)

    def end_outage(self, outage: Period | Absence, end: Moment | None = None) -> None:
        """End one of the plant's `downtime` or `absences` at this time. With no time, remove it."""
        self._change(events.with_outage_ended, outage, end)

    def add_order(self, name: str, part: str, due: Moment | None = None, priority: int = 1, quantity: int = 1) -> None:
        """A rush order for a part that has a route."""
        self._change(events.with_new_order, name, part, due, priority, quantity)

    def remove_order(self, name: str) -> None:
        """Remove a rush order that no export lists."""
        self._change(events.without_rush_order, name)

    def change_order(self, name: str, priority: int, due: Moment | None) -> None:
        """With no `due`, the order has no due date."""
        self._change(events.with_changed_order, name, priority, due)

    def change_settings(self, values: Mapping[str, object]) -> None:
        """As `with_settings` takes them."""
        self._change(events.with_changed_settings, values)

    # Planning

    def choose_method(self, method: str, seconds: float) -> None:
        """For `plan` and `replan` from now on."""
        with self._changing():
            planning.budget(seconds)
            self.preferences.method = one_of("method", method, METHODS)
            self.preferences.seconds = seconds

    def pin(self, loads: Iterable[str]) -> None:
        """Replanning keeps exactly these loads as they are."""
        with self._changing() as state:
            pins = tuple(known_name("load", name, state.any_plan().load_by_name) for name in loads)
            sentence = Message("panel.pinned", loads=pins) if pins else Message("panel.unpinned")
            self._become(state.after(sentence, pins=pins))

    def freeze(self, until: Moment | None) -> None:
        """Replanning and edits keep all that starts before this time."""
        with self._changing() as state:
            moment = parse_moment(until) if until else None
            sentence = Message("panel.frozen", time=moment) if moment else Message("panel.unfrozen")
            self._become(state.after(sentence, freeze=moment))

    def plan(self, **limits: Any) -> BackgroundJob:
        """Plan from scratch, in the background. `limits` are those of `autoclave_core.plan`, such as `method`."""

        def search(plant: Plant, **options: Any) -> Plan:
            if now := self.clock:
                return clock.plan_from(plant, self.state.plan, clock.soon_after(now), **options)
            return planning.plan(plant, **options)

        return self._search(Message("panel.planning"), search, limits, pins=(), freeze=None)

    def replan(self, **limits: Any) -> BackgroundJob:
        """As `plan`, but change the displayed plan only where that is needed or pays."""

        def search(plant: Plant, **options: Any) -> Plan:
            state = self.state
            return replanning.replan(plant, state.any_plan(), freeze_until=self.kept_until, pin=state.pins, **options)

        return self._search(Message("panel.replanning"), search, limits)

    def stop(self) -> None:
        """End the search, and keep its best plan so far."""
        if job := self.job:
            job.stop.set()

    def open_plan(self, source: str | PathLike[str]) -> None:
        """Open a plan's folder or zip, with its own plant. If it breaks a rule, it can only be replanned."""
        with self._changing() as state:
            plan, path = saved_plans.open_saved(folders.locate(self.folder, source), self.folder, state.plant)
            sentence = Message("panel.opened_plan", name=path.name)
            if violations := check(plan.plant, plan):
                self._autosave.keep_files(plan, path)
                sentence = Message("panel.opened_broken_plan", name=path.name, fault=violations[0].message)
            changes = {"broken": bool(violations), "pins": plan.pinned, "freeze": plan.frozen_until}
            previous = state.plan if plan.plant == state.plant else None
            self._adopt(plan, sentence, previous, plant=plan.plant, **changes)
            if plan.plant != state.plant:  # the record is of what was done to one plant
                self.state = replace(
                    self.state, record=(sentence,), files=plan.plant, rush_orders=(), ran=(), reconciled=False
                )
            saved_plans.note_folder(self.folder, self.state.version, path)

    # Edits by hand

    def edit(self, change: Callable[..., Plan], *arguments: Any, **options: Any) -> None:
        """Apply one of `autoclave_core.replanning`'s edits, as in `edit(move_order, "WO1002", "L7")`."""
        with self._changing() as state:
            new = change(self.editable_plan(), *arguments, **options)
            # What the last replan changed stays marked, as its sheets may not have been printed yet.
            self._adopt(new, new.notes[-1], state.previous or state.plan)

    def editable_plan(self) -> Plan:
        """The plan under the board's own freeze and pins, which may differ from those that it was made with."""
        plan = self.state.current_plan()
        if plan.frozen_until == self.kept_until and plan.pinned == self.state.pins:
            return plan
        return replace(plan, frozen_until=self.kept_until, pinned=self.state.pins)

    def apply_remedy(self, remedy: Remedy) -> BackgroundJob | None:
        """One of `explain(plan, order).remedies`. If it changes the plant, a replan follows."""
        if remedy.kind == "edit":
            self.edit(lambda _: self._still_allowed(cast(Plan, remedy.apply())))
            return None
        with self._changing() as state:
            state.current_plan()
            self._become(state.after(remedy.label, plant=remedy.apply()))
        return self.replan()

    def take_plan(self, before: Plan, after: Plan, sentence: str, **changes: Any) -> None:
        """Adopt a plan that was tried out on the plan `before`, with its plant."""
        with self._changing() as state:
            plan = state.current_plan()
            if before != plan or before.plant != plan.plant:
                raise InputError(Message("panel.old_remedy"))
            if violations := check(after.plant, after):
                raise InvalidPlanError(violations)
            self._adopt(self._still_allowed(after), sentence, state.previous or plan, plant=after.plant, **changes)

    def _still_allowed(self, new: Plan) -> Plan:
        """Return a suggested plan, unless it changes what has been frozen or pinned since it was suggested."""
        state = self.state
        if clock.changes_kept_work(state.current_plan(), new, clock.latest(state.freeze, self.clock), state.pins):
            raise InputError(Message("panel.old_remedy"))
        return new

    def quiet_search(self, seconds: float, stop: Event) -> dict[str, Any]:
        """Return the options of a search that only answers a question, and shows no progress."""
        return {"seconds": seconds, "workers": self.workers, "stop": stop, "on_progress": lambda _: None}

    # Results

    def print_today(self, start: Moment | None = None, end: Moment | None = None) -> Path:
        """Write the sheets and work lists of a period, by default today's, and return the page's path."""
        state = self.state
        first = parse_moment(start) if start else self.today
        last = parse_moment(end) if end else first + timedelta(days=1)
        with default_language(self.language):
            return folders.write_period(self.folder, state.current_plan(), first, last)

    @property
    def today(self) -> datetime:
        """When today's sheets begin."""
        start = self.state.plant.settings.horizon_start
        now = self.clock
        return max(start, now.replace(hour=0, minute=0)) if now else start

    def save(self, name: str) -> BackgroundJob:
        """Write the plan to a new folder in plans/ at once. The job returned adds the report."""
        with self._changing() as state:
            plan = state.current_plan()
            language = self.language
            target = folders.new_plan_folder(self.folder, name)
            saved_plans.save(replace(plan, pinned=state.pins), state.record, target, language)
            saved_plans.note_folder(self.folder, state.version, target)
            self.notice = Message("panel.saved", folder=f"{PLANS}/{target.name}")
            self.report = job = BackgroundJob(Message("panel.reporting"))

        def finish() -> None:
            with self._changing(while_busy=True):
                self.report = None if self.report is job else self.report
                if job.error:
                    self.error = Message("panel.no_report", folder=f"{PLANS}/{target.name}", cause=in_words(job.error))

        job.start(lambda: write_report(replace(plan, pinned=state.pins), target, language=language), finish)
        return job

    def choose_language(self, language: str) -> None:
        """`en` or `zh`, for the board, its pages and its reports."""
        with self._changing(while_busy=True):
            self.preferences.language = one_of("language", language, LANGUAGES)
            choose_language(language)

    def _change(self, event: Callable[..., State], *arguments: Any) -> None:
        with self._changing() as state:
            if (new := event(state, *arguments)) is not state:
                self._become(new)

    def _adopt(self, plan: Plan, sentence: str, previous: Plan | None, **changes: Any) -> None:
        self.preferences.versions += 1
        # Ticks name the loads of the plan before.
        changes = {"broken": False, "version": self.preferences.versions, "now": None, "actuals": (), **changes}
        self._become(self.state.after(sentence, plan=plan, previous=previous, **changes))

    def _search(self, title: str, search: Callable[..., Plan], limits: dict[str, Any], **changes: Any) -> BackgroundJob:
        options = {"method": self.preferences.method, "workers": self.workers, **limits}
        timed = options["method"] != "paper" and "iterations" not in options
        job = BackgroundJob(title, options.setdefault("seconds", self.preferences.seconds) if timed else None)

        def watch(progress: Progress) -> None:
            job.progress = progress
            job.compiling = False
            self.on_progress()

        def work() -> None:
            if options["method"] != "paper":
                from autoclave_core.engine.optimiser import is_compiled  # importing it takes seconds

                job.compiling = not is_compiled()
                self.on_progress()
            plan = search(self.state.plant, **options, on_progress=watch, stop=job.stop)
            code = "panel.stopped_early" if job.stop.is_set() else f"panel.planned_{plan.method}"
            sentence = Message(code, count=len(plan.loads), cost=plan.cost, seconds=plan.seconds)
            with self._changing(while_busy=True) as state:
                self.job = None
                self._adopt(plan, sentence, state.plan, **changes)

        def finish() -> None:
            if job.error:
                with self._changing(while_busy=True):
                    self.job = None
                    self.error = in_words(job.error)

        with self._changing():
            self.job = job
        job.start(work, finish)
        return job
