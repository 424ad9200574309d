"""What a caller asks of a method, beyond the plant."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Event

from autoclave_core.engine.model.plan import Plan, Progress


@dataclass(frozen=True)
class Budget:
    """How long the optimiser searches. With `iterations` the clock plays no part, so the plan is repeatable."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    on_progress: Callable[[Progress], None] | None = None
    stop: Event = field(default_factory=Event)  # once set, the best plan so far is returned


@dataclass(frozen=True)
class WarmStart:
    """An earlier plan to improve on. Parts of it that the plant no longer allows are planned anew.

    Loads named in `pinned` stay exactly as they are, so the caller must know them to be valid.
    Cures in `promised`, as (order, step), are planned ahead of all others.
    `barred_tools` has, for orders that are under way, the tools that frozen work leaves them no use of.
    With `keeps_step_times`, the steps of pinned loads stay as they are even where they could run nearer to the load.
    """

    plan: Plan
    pinned: frozenset[str] = frozenset()
    promised: frozenset[tuple[str, int]] = frozenset()
    barred_tools: Mapping[str, frozenset[str]] = field(default_factory=dict)
    keeps_step_times: bool = False
