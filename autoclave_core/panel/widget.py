"""The board as a widget: it turns the browser's requests into the controller's calls, and sends back what changed."""

import json
import time
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import partial
from operator import is_not
from os import PathLike
from pathlib import Path
from threading import Event, Lock
from typing import Any

import anywidget

from autoclave_core import replanning
from autoclave_core.engine.model.clock import to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_actuals
from autoclave_core.messages import Message, default_language, say, words
from autoclave_core.panel import answers, display, folders
from autoclave_core.panel.advice import Advice
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.display import Data
from autoclave_core.panel.opening import Opening
from autoclave_core.panel.promising import Promising
from autoclave_core.panel.saved_plans import report_of
from autoclave_core.panel.sources import Source
from autoclave_core.panel.status import BackgroundJob, in_words
from autoclave_core.panel.uploads import Upload
from autoclave_core.reports.parameters import refuse_unknown_injected
from autoclave_core.views.theme import offline_charts

STATIC = Path(__file__).parent / "static"
_SENDING_S = 0.05  # the kernel sends from another thread, which is slow while this one computes
_EDITS = ("move_order", "take_out", "move_load", "move_to_new_load", "swap_orders", "move_tool")
_CALLS = (
    *("add_breakdown", "add_absence", "add_order", "remove_order", "change_order"),
    *("change_settings", "choose_method", "choose_language", "pin", "freeze", "plan", "replan", "stop", "save"),
    *("undo", "redo", "untick"),
)


def _script() -> str:
    sources = {path.name: path.read_text(encoding="utf-8") for path in sorted(STATIC.glob("*.js"))}
    loader = sources.pop("loader.js")
    return loader.replace("const SOURCES = {};", f"const SOURCES = {json.dumps(sources)};")


class BoardWidget(anywidget.AnyWidget):
    """Everything travels as messages, which keep their order and are not stored in the notebook."""

    _esm = _script()
    _css = (STATIC / "board.css").read_text(encoding="utf-8")

    def __init__(self, controller: PanelController) -> None:
        super().__init__()
        self.controller = controller
        self._sent: dict[str, tuple[object, ...]] = {}
        self._language = ""
        self._loads_data = display.LoadsData()
        self._dropped = False
        self._request: str | None = None  # the one that has not been answered yet
        self._serial = 0  # of the last message, by which the browser sees that one was lost
        self._sending = Lock()
        self._pondering: BackgroundJob | None = None  # the work on a slow question
        advice = Advice(controller)
        promising = Promising(controller)
        opening = Opening(controller)
        self._changes: dict[str, Callable[..., object]] = {
            **{name: getattr(controller, name) for name in _CALLS},
            **{name: partial(controller.edit, getattr(replanning, name)) for name in _EDITS},
            "tick": lambda now, rows: controller.tick(now, _actuals(rows)),
            "record_actuals": lambda now, rows, end: controller.record_actuals(now, _actuals(rows), end),
            "confirm_opening": opening.confirm,
            "apply_remedy": advice.apply_remedy,
            "accept_promise": promising.accept,
            "end_outage": self._end_outage,
            "open_new_export": lambda: controller.open_export(controller.new_export or ""),
            "dismiss": lambda: setattr(controller, "error", ""),
            "hello": lambda: self._sent.clear(),
        }
        self._questions: dict[str, Callable[..., object]] = {
            "takers": lambda *cure: replanning.loads_that_take(controller.editable_plan(), *cure),
            "ping": lambda: display.clock_data(controller),
            "cancel": self._stop_pondering,
            "explain": advice.explain,
            "cures": self._cures,
            "ticked": self._ticked,
            "read_log": _read_log,
            "counts": lambda: answers.counts_data(controller.state.plant),
            "sources": lambda: {
                "plants": folders.plants_in(controller.folder),
                "plans": folders.plans_in(controller.folder),
            },
            "inspect": opening.inspect,
            "upload": opening.upload,
            "choose": opening.choose,
            "discard": opening.discard,
            "suggested_name": lambda: folders.suggested_name(
                controller.folder, controller.state.plant.name, datetime.now()
            ),
            "printed_page": lambda start, end: controller.print_today(start, end).read_text(encoding="utf-8"),
            "saved_report": self._saved_report,
        }
        self._slow_questions: dict[str, Callable[..., object]] = {
            "try_remedy": advice.try_remedy,
            "promise": promising.ask,
        }
        controller.on_change = self._send_changes
        controller.on_progress = self._send_progress
        self.on_msg(self._receive)

    def _receive(self, _widget: object, request: Data, buffers: list[memoryview]) -> None:
        controller = self.controller
        action = request["action"]
        arguments = [*request["args"], buffers] if buffers else request["args"]
        with controller.lock, default_language(controller.language):
            try:
                if action in self._slow_questions:
                    self._ponder(request["id"], partial(self._slow_questions[action], *arguments))
                    return
                if action in self._questions:
                    self._post({"reply": {"id": request["id"], "value": self._questions[action](*arguments)}})
                    return
                self._request = request["id"]
                self._dropped = action in _EDITS
                self._changes[action](*arguments)
                if self._request:
                    self._send_changes()
            except Exception as error:  # ipywidgets would send it only to the log
                self._request = None
                message = in_words(error)
                reply = {"id": request["id"], "error": words(message)}
                # A dialog displays its own refusals.
                if action in self._changes and not request["in_dialog"]:
                    controller.error = message
                self._post({"status": display.status_data(controller), "reply": reply})

    def _post(self, message: Data) -> None:
        with self._sending:
            self._serial += 1
            self.send({**message, "serial": self._serial})

    def _ponder(self, request: str, question: Callable[[Event], object]) -> None:
        """Answer in the background. The next slow question, or any change, stops it."""
        self._stop_pondering()
        job = BackgroundJob("question")
        self._pondering = job
        reply: Data = {"id": request}
        language = self.controller.language

        def work() -> None:
            with default_language(language):
                answer = question(job.stop)
            reply.update({"stopped": True} if job.stop.is_set() else {"value": answer})

        def finish() -> None:
            if job.error:
                reply["error"] = words(in_words(job.error), language)
            self._post({"reply": reply})

        job.start(work, finish)

    def _stop_pondering(self) -> None:
        if self._pondering:
            self._pondering.stop.set()

    def _send_changes(self) -> None:
        """Only the parts that changed. A drop is answered with the loads alone; their marks and figures follow."""
        self._stop_pondering()
        state = self.controller.state
        language = self.controller.language
        sent = self._sent if self._language == language else {}
        parts: dict[str, tuple[tuple[object, ...], Callable[[], object]]] = {
            "words": ((), lambda: display.words_data(language)),
            "plant": ((state.plant,), lambda: display.plant_data(state.plant)),
            "loads": ((state.plan,), lambda: self._loads_data(state.plan, any_sent="loads" in sent)),
            "plan": (
                (state.plan, state.previous),
                lambda: state.plan and display.plan_data(state.plan, state.previous, state.broken),
            ),
        }
        due = [name for name, (new, _) in parts.items() if name not in sent or any(map(is_not, sent[name], new))]
        later = [due.pop()] if self._dropped and due == ["loads", "plan"] else []
        with default_language(language):
            message: Data = {name: parts[name][1]() for name in due}
            message |= {"status": display.status_data(self.controller), "progress": None}
            message["clock"] = display.clock_data(self.controller)
            if self._request:
                message["reply"] = {"id": self._request}
                self._request = None
            self._post(message)
            for name in later:
                time.sleep(_SENDING_S)
                self._post({name: parts[name][1]()})
        self._language = language
        self._sent = {name: sources for name, (sources, _) in parts.items()}

    def _send_progress(self) -> None:
        with default_language(self.controller.language):
            self._post({"progress": display.progress_data(self.controller.job)})

    def _cures(self, order: str) -> list[Data]:
        plant = self.controller.state.plant
        steps = plant.steps_left(plant.orders[order])
        return [{"step": step.number, "program": step.program} for step in steps if step.kind == "cure"]

    def _end_outage(self, table: str, row: int, end: str | None) -> None:
        plant = self.controller.state.plant
        self.controller.end_outage(plant.absences[row] if table == "absences" else plant.downtime[row], end)

    def _ticked(self) -> Data:
        """Outside the horizon, as in the examples, the morning is taken to be a day after its start."""
        controller = self.controller
        state = self.controller.state
        export = controller.new_export.settings.horizon_start if controller.new_export else None
        now = state.now or export or controller.clock or state.plant.settings.horizon_start + timedelta(days=1)
        return {"now": display.minute(now), "actuals": answers.actuals_data(state.actuals or state.plant.actuals)}

    def _saved_report(self) -> str:
        page = report_of(self.controller.folder, self.controller.state.version)
        return page.read_text(encoding="utf-8") if page else ""


def _actuals(rows: Iterable[Data]) -> list[Actual]:
    actuals = []
    for row in rows:
        times: Data = {name: to_moment(row[name]) for name in ("start", "end") if row.get(name) is not None}
        actuals.append(Actual(**(row | times)))
    return actuals


def _read_log(name: str, files: list[memoryview]) -> list[Data]:
    upload = Upload({name: bytes(files[0])})
    try:
        actuals = read_actuals(upload.path if upload.path.is_file() else upload.path / upload.names[0])
    finally:
        upload.discard()
    if not actuals:
        raise InputError(Message("panel.empty_log", name=name))
    return answers.actuals_data(actuals)


_boards: dict[Path, BoardWidget] = {}  # by working folder, so that a search survives Run All Cells


class PlanningPanel:
    """The planning board in JupyterLab. End a cell with it to display it.

    `plant` is a plant or its path, by default the working folder's chosen one. Plants are looked for, and the work is
    saved, in `folder`. If work on this plant is saved there, the panel opens where it was left. The optimiser uses
    `workers` cores, by default all.
    """

    def __init__(self, plant: Source = "", folder: str | PathLike[str] = ".", *, workers: int | None = None) -> None:
        home = Path(folder).resolve()
        refuse_unknown_injected()
        offline_charts()
        if (board := _boards.get(home)) and board.comm:
            board.controller.workers = workers
            board.controller.resume(plant)
        else:
            board = _boards[home] = BoardWidget(PanelController(plant, home, workers))
        self._board = board

    @property
    def controller(self) -> PanelController:
        """Each of the board's actions as a method."""
        return self._board.controller

    @property
    def plant(self) -> Plant:
        """The plant with the changes made in the panel."""
        return self.controller.state.plant

    @property
    def plan(self) -> Plan | None:
        """The displayed plan. Until the next replan it lacks any later change to the plant."""
        return self.controller.state.plan

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = self._board._repr_mimebundle_(**options) or ({}, {})
        return {**data, "text/plain": say("panel.needs_lab")}, metadata
