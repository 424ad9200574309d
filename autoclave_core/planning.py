"""`plan`: the engine, with checked arguments, a progress bar and Ctrl-C."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from autoclave_core.arguments import one_of, whole_number
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.request import Budget, WarmStart
from autoclave_core.engine.solve import METHODS, solve
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.progress import announce_compiling, interrupt_sets, watcher

DEFAULT_SECONDS = 10.0
REPEATABLE_ITERATIONS = 1_000_000  # the default where a run must be repeatable; about as long as DEFAULT_SECONDS


def plan(
    plant: Plant,
    method: str = "optimise",
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """Plan the plant's orders by `optimise` or `paper`.

    The optimiser runs for `seconds` (10 by default) or, repeatably, for `iterations`, on `workers` cores (all by
    default). It calls `on_progress` a few times a second. An interrupt, or setting `stop`, returns the best so far.
    """
    return run_method(plant, method, budget(seconds, iterations, seed, workers, on_progress, stop))


def budget(
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Budget:
    """The caller's limits, checked and with their defaults filled in."""
    if seconds is not None and iterations is not None:
        raise InputError(Message("common.seconds_and_iterations"))
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(Message("common.bad_seconds", seconds=seconds))
    if iterations is None:
        seconds = seconds or DEFAULT_SECONDS
    else:
        iterations = whole_number("iterations", iterations, 0)
    cores = all_cores() if workers is None else whole_number("workers", workers, 1)
    return Budget(seconds, iterations, whole_number("seed", seed or 0, 0), cores, on_progress, stop or Event())


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_method(plant: Plant, method: str, limits: Budget, warm_start: WarmStart | None = None) -> Plan:
    """The engine's `solve`, with a progress bar and an interrupt that keeps the best plan so far."""
    if one_of("method", method, METHODS) == "paper":
        return solve(plant, method, limits, warm_start)
    from autoclave_core.engine.optimiser import get_ready, is_compiled

    validate(plant)  # before the wait for the compiler
    if not is_compiled():
        announce_compiling(plant)
    get_ready()
    with interrupt_sets(limits.stop), watcher(limits, plant) as on_progress:
        return solve(plant, method, replace(limits, on_progress=on_progress), warm_start)
