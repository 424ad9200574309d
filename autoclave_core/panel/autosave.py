"""The panel's work, kept in the working folder as it happens, with the states that Undo goes back to.

Each plant and plan is written once, as ordinary CSV files in a folder of its own. `work.json` names the folders of
each state and is replaced last, so a kernel that dies at any moment leaves whole states behind.
"""

import json
import re
import secrets
import shutil
from collections.abc import Iterable
from dataclasses import asdict, astuple, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Order, Plant
from autoclave_core.engine.model.production import Finding, OrderRow
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import recover, write_file, write_files
from autoclave_core.io.plan.codes import decoded, encoded
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import Message
from autoclave_core.panel.state import State

FOLDER = ".panel"
DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError)  # what reading damaged files can raise
_INDEX = "work.json"
_FORMAT = 1
_OUR_FOLDER = re.compile(r"plant?-[0-9a-f]{12}")

Entry = dict[str, Any]  # a state as `work.json` holds it


class SavedWork(NamedTuple):
    states: list[Entry]  # oldest first
    preferences: dict[str, Any]
    undone: list[Entry]  # the last is what Redo brings back


class Autosave:
    def __init__(self, working_folder: Path) -> None:
        self.folder = working_folder / FOLDER
        self._held: dict[str, Any] = {}  # the plants and plans in memory, by folder
        self._entries: dict[State, Entry] = {}

    def read(self) -> SavedWork:
        recover(self.folder)
        if not (self.folder / _INDEX).exists():
            return SavedWork([], {}, [])
        stored = json.loads((self.folder / _INDEX).read_bytes())
        if stored["format"] != _FORMAT:
            raise InputError(Message("panel.other_format"))
        return SavedWork(stored["states"], stored["preferences"], stored.get("undone", []))

    def write(self, states: list[State | Entry], preferences: dict[str, Any], undone: list[State | Entry]) -> None:
        self._entries = {state: self._entry(state) for state in states + undone if isinstance(state, State)}

        def entries(listed: list[State | Entry]) -> list[Entry]:
            return [self._entries[state] if isinstance(state, State) else state for state in listed]

        work = SavedWork(entries(states), preferences, entries(undone))
        index = json.dumps({"format": _FORMAT, **work._asdict()})
        write_file(self.folder / _INDEX, index.encode(), force=True)
        needed = set(_OUR_FOLDER.findall(index))
        self._held = {name: held for name, held in self._held.items() if name in needed}
        for path in self.folder.iterdir():
            if _OUR_FOLDER.fullmatch(path.name) and path.name not in needed:
                shutil.rmtree(path, ignore_errors=True)

    def restore(self, entry: Entry) -> State:
        return State(
            self._plant(entry["plant"]),
            _sentences(entry["record"]),
            self._plan(entry["plan"]),
            self._plan(entry["previous"]),
            int(entry["version"]),
            bool(entry["broken"]),
            tuple(entry["pins"]),
            _moment(entry["freeze"]),
            _moment(entry["now"]),
            tuple(map(_actual, entry["actuals"])),
            self._plant(entry["files"]) if entry.get("files") else None,
            tuple(map(_rush_order, entry.get("rush_orders", ()))),
            tuple(map(_finding, entry.get("ran", ()))),
            bool(entry.get("reconciled")),
        )

    def versions_saved_in(self, folder: Path, entries: Iterable[Entry]) -> set[int]:
        """Return the versions of the plan that are the one in this folder."""

        def tables(plan_folder: Path) -> list[bytes]:
            return [(plan_folder / name).read_bytes() for name in ("loads.csv", "placements.csv", "steps.csv")]

        saved = tables(folder)
        return {each["version"] for each in entries if each["plan"] and tables(self.folder / each["plan"][0]) == saved}

    def keep_files(self, plan: Plan, source: Path) -> None:
        """A plan that breaks a rule is never written, so the files that it was read from are copied."""
        name = f"plan-{secrets.token_hex(6)}"
        paths = [*source.glob("*.csv"), *source.glob("*.json")]
        write_files(self.folder / name, {path.name: path.read_bytes() for path in paths})
        self._held[name] = plan

    def set_aside(self) -> Path:
        """Work that cannot be read is not overwritten."""
        return self.folder.rename(self.folder.with_name(f"panel-unreadable-{datetime.now():%Y%m%d-%H%M%S}"))

    def _entry(self, state: State) -> Entry:
        return self._entries.get(state) or {
            "plant": self._written(state.plant),
            "record": _stored(state.record),
            "plan": state.plan and [self._written(state.plan), self._written(state.plan.plant)],
            "previous": state.previous and [self._written(state.previous), self._written(state.previous.plant)],
            "version": state.version,
            "broken": state.broken,
            "pins": state.pins,
            "freeze": _text(state.freeze),
            "now": _text(state.now),
            "actuals": [_as_json(actual) for actual in state.actuals],
            "files": state.files and self._written(state.files),
            "rush_orders": [[each.name, each.part, each.priority, _text(each.due)] for each in state.rush_orders],
            "ran": list(map(_stored_finding, state.ran)),
            "reconciled": state.reconciled,
        }

    def _written(self, thing: Plant | Plan) -> str:
        """Its folder. Another panel in this working folder may have cleared it away."""
        name = next((name for name, held in self._held.items() if held is thing), None)
        if name and (self.folder / name).is_dir():
            return name
        name = name or f"{'plant' if isinstance(thing, Plant) else 'plan'}-{secrets.token_hex(6)}"
        if isinstance(thing, Plant):
            write_plant(thing, self.folder / name / "tables")
            about = {
                "name": thing.name,
                "warnings": _stored(thing.warnings),
                "notes": _stored(thing.notes),
                "findings": list(map(_stored_finding, thing.findings)),
                "order_rows": list(map(astuple, thing.order_rows)),
            }
            write_file(self.folder / name / "about.json", json.dumps(about).encode())
        else:
            thing.write(self.folder / name)
        self._held[name] = thing
        return name

    def _plant(self, name: str) -> Plant:
        if name not in self._held:
            about = json.loads((self.folder / name / "about.json").read_bytes())
            warnings, notes = (_sentences(about[kind]) for kind in ("warnings", "notes"))
            plant = read_plant(self.folder / name / "tables")
            self._held[name] = replace(
                plant,
                name=str(about["name"]),
                warnings=warnings,
                notes=notes,
                findings=tuple(map(_finding, about.get("findings", ()))),
                order_rows=tuple(map(_order_row, about.get("order_rows", ()))),
            )
        return self._held[name]

    def _plan(self, folders: list[str] | None) -> Plan | None:
        if not folders:
            return None
        name, plant = folders
        if name not in self._held:
            self._held[name] = read_plan(self.folder / name, self._plant(plant))
        return self._held[name]


def _stored(sentences: Iterable[str]) -> list[list[Any]]:
    """With their codes, which translate them."""
    return [[str(sentence), encoded(sentence)] for sentence in sentences]


def _sentences(stored: Iterable[list[Any]]) -> tuple[str, ...]:
    sentences = []
    for english, coded in stored:
        try:
            sentences.append(decoded(coded))
        except DAMAGE:  # another release may have no such message
            sentences.append(english)
    return tuple(sentences)


def _as_json(record: Any) -> dict[str, Any]:
    return {name: _text(value) for name, value in asdict(record).items()}


def _actual(stored: dict[str, Any] | list[Any]) -> Actual:
    if isinstance(stored, list):  # as version 0.1 saved it
        stored = dict(zip(("load", "outcome", "start", "order"), stored, strict=True))
    times: dict[str, Any] = {name: _moment(stored.get(name)) for name in ("start", "end")}
    return Actual(**(stored | times))


def _rush_order(stored: list[Any]) -> Order:
    name, part, priority, due = stored
    return Order(name, part, priority, due=_moment(due))


def _order_row(stored: list[Any]) -> OrderRow:
    name, part, pieces, *counts = stored
    return OrderRow(name, part, tuple(pieces), *counts)


def _stored_finding(finding: Finding) -> list[Any]:
    return [finding.kind, _stored([finding.detail]), finding.orders, finding.load]


def _finding(stored: list[Any]) -> Finding:
    kind, sentences, orders, load = stored
    return Finding(kind, _sentences(sentences)[0], tuple(orders), load)


def _text(value: object) -> object:
    return value.isoformat() if isinstance(value, datetime) else value


def _moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None
