"""The work that began before the horizon and is not over: what rolling forward knows of the shop floor."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True)
class RunningLoad:
    """An autoclave's last load. It counts until the gap after it is over. `name` is empty where it is not known."""

    name: str
    autoclave: str
    program: str
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class RunningChangeover:
    """A listed changeover to `program`. A first load of that program need not begin it again."""

    autoclave: str
    program: str
    start: datetime


@dataclass(frozen=True, slots=True)
class RunningStep:
    """One spell of a step. It keeps `people` of its crew, and its order's next step waits for the last spell.

    A cure names its `load`. An order in its last step is no longer among the plant's orders.
    """

    order: str
    step: int
    start: datetime
    end: datetime
    crew: str = ""
    people: int = 0
    load: str | None = None


@dataclass(frozen=True, slots=True)
class HeldTool:
    """A tool under a part that needs no further step on it, such as one that is being demoulded."""

    tool: str
    until: datetime
    order: str
