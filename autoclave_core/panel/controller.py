"""The panel's state and all that a planner can do to it, with no widgets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import RLock, Thread
from typing import Any

from autoclave_core import planning, replanning
from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.lab.workspace import PLANS
from autoclave_core.panel import folders
from autoclave_core.panel.state import State
from autoclave_core.panel.status import Job, Notice, in_words
from autoclave_core.replanning.insertion.candidate import find_order

MOST_UNDOS = 50


class PanelController:
    """Actions raise the package's errors; `attempt` turns them into a notice, and then calls `on_change`."""

    def __init__(self, plant: Plant, folder: Path, workers: int | None = None) -> None:
        self.folder = folder
        self.workers = workers
        self.state = State(plant, (f"Opened {plant.name}.",))
        self.notice = Notice()
        self.job: Job | None = None
        self.load: str | None = None
        self.order: str | None = None
        self.saved: Path | None = None
        self.on_change: Callable[[], None] = lambda: None
        self.on_progress: Callable[[], None] = lambda: None
        self.lock = RLock()
        self._past: list[State] = []

    def attempt(self, action: Callable[[], object]) -> None:
        with self.lock:
            if self.notice.is_error:
                self.notice = Notice()
            try:
                action()
            except Exception as error:
                self.notice = in_words(error)
            self.on_change()

    def open_plant(self, source: str) -> None:
        self._require_idle()
        self._become(self.state.with_plant(read_plant(folders.locate(self.folder, source)), source))

    def upload(self, files: Mapping[str, bytes]) -> None:
        self._require_idle()
        self._become(self.state.with_plant(folders.read_upload(files), f"the upload of {', '.join(files)}"))

    def open_plan(self, source: str) -> None:
        self._require_idle()
        plan = read_plan(folders.locate(self.folder, source), self.state.plant)
        self._become(self.state.with_saved_plan(plan, source))

    def change_settings(self, values: Mapping[str, str]) -> None:
        self._require_idle()
        if values:
            self._become(self.state.with_settings(values))

    def change_order(self, name: str, priority: int, due: str) -> None:
        self._require_idle()
        self._become(self.state.with_order(name, priority, due))

    def choose_order(self, name: str) -> None:
        """Also choose its first load, unless the chosen load holds it."""
        self.order = find_order(self.state.plant, name.strip()).name
        placements = self.state.plan.placements if self.state.plan else ()
        loads = [p.load for p in sorted((p for p in placements if p.order == self.order), key=lambda p: p.step)]
        if loads and self.load not in loads:
            self.load = loads[0]

    def pin(self, loads: Iterable[str]) -> None:
        self._require_idle()
        self.state = replace(self.state, pins=tuple(loads))

    def move(self, order: str, load: str, step: int | None = None) -> None:
        self._overrule(lambda plan: replanning.move_order(plan, order, load, step))
        self.load = load

    def take_out(self, order: str, step: int | None = None) -> None:
        self._overrule(lambda plan: replanning.take_out(plan, order, step))

    @property
    def undoable(self) -> str | None:
        """What `undo` would take back."""
        return self.state.record[-1] if self._past else None

    def undo(self) -> None:
        self._require_idle()
        if self._past:
            self.notice = Notice(f"Undone: {self.undoable}")
            self._show(self._past.pop())

    def plan(self, method: str, seconds: float) -> Job:
        state = self.state

        def work(job: Job) -> Callable[[], None]:
            plan = planning.plan(state.plant, method, **self._limits(job))
            return partial(self._become, state.with_plan(plan, f"Planned {job.outcome(plan)}.", state.plan))

        return self._start(Job("Planning", seconds if method == "optimise" else None), work)

    def replan(self, method: str, seconds: float, freeze_until: str = "") -> Job:
        state, old = self.state, self.state.basis
        if old is None:
            raise InputError("There is no plan to start from. Press Plan, or open a saved plan.")
        freeze = parse_moment(freeze_until) if freeze_until.strip() else None
        terms = (f", frozen until {stamp(freeze)}" if freeze else "") + (
            f", with {', '.join(state.pins)} pinned" if state.pins else ""
        )

        def work(job: Job) -> Callable[[], None]:
            limits = self._limits(job)
            plan = replanning.replan(state.plant, old, freeze_until=freeze, pin=state.pins, method=method, **limits)
            sentence = f"Replanned {job.outcome(plan)}{terms}."
            return partial(self._become, state.with_plan(plan, sentence, old, state.pins))

        return self._start(Job("Replanning", seconds if method == "optimise" else None), work)

    def save(self, name: str) -> Job:
        plan, record = self.state.current_plan(), self.state.record
        target = folders.new_plan_folder(self.folder, name)

        def finish() -> None:
            self.saved = target
            self.notice = Notice(f"Saved in {PLANS}/{target.name}. Open report.html there, from the file browser.")

        def work(_: Job) -> Callable[[], None]:
            folders.save(plan, record, target)
            return finish

        return self._start(Job("Saving the plan and its report"), work)

    def stop(self) -> None:
        if self.job:
            self.job.stop.set()

    def _limits(self, job: Job) -> dict[str, Any]:
        """Called in the job's thread, as merely importing the optimiser takes seconds."""
        if job.seconds is not None:
            from autoclave_core.engine.optimiser import is_compiled

            job.compiling = not is_compiled()
            self.on_progress()

        def report(progress: Progress) -> None:
            job.progress, job.compiling = progress, False
            self.on_progress()

        return {"seconds": job.seconds, "workers": self.workers, "on_progress": report, "stop": job.stop}

    def _start(self, job: Job, work: Callable[[Job], Callable[[], None]]) -> Job:
        """`work` runs without the lock, and returns what to do with its result once the lock is held."""
        self._require_idle()

        def run() -> None:
            try:
                finish = work(job)
            except Exception as error:
                finish = partial(setattr, self, "notice", in_words(error))
            with self.lock:
                self.job = None
                self.attempt(finish)
            job.done.set()

        self.job, self.notice = job, Notice()
        Thread(target=run, name=job.title, daemon=True).start()
        return job

    def _overrule(self, change: Callable[[Plan], Plan]) -> None:
        self._require_idle()
        old = self.state.current_plan()
        new = change(old)
        self._become(self.state.with_plan(new, new.notes[-1], old, self.state.pins))

    def _require_idle(self) -> None:
        if self.job:
            raise InputError(f"{self.job.title} is still under way. Try again when it has finished.")

    def _become(self, state: State) -> None:
        if state is not self.state:
            self._past = [*self._past, self.state][-MOST_UNDOS:]
            self.notice = Notice(state.record[-1])
            self._show(state)

    def _show(self, state: State) -> None:
        self.state = state
        loads = [load.name for load in state.plan.loads] if state.plan else []
        if self.load not in loads:
            self.load = next(iter(loads), None)
        if self.order not in state.plant.orders:
            self.order = None
