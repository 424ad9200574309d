"""The one way to a plan: run a method, then have the checker pass its work."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.request import Budget, WarmStart
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.progress import interrupt_sets, watcher

METHODS = ("optimise", "paper")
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
        raise InputError("Give seconds or iterations, not both.")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"seconds is {seconds}; give a number above 0.")
    for name, value, least in (("iterations", iterations, 0), ("workers", workers, 1), ("seed", seed, 0)):
        if value is not None and (value != int(value) or value < least):
            raise InputError(f"{name} is {value}; give a whole number from {least} up.")
    if iterations is None:
        seconds = seconds or DEFAULT_SECONDS
    else:
        iterations = int(iterations)
    return Budget(seconds, iterations, int(seed), int(workers or all_cores()), on_progress, stop or Event())


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_method(plant: Plant, method: str, limits: Budget, warm_start: WarmStart | None = None) -> Plan:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}; choose {' or '.join(METHODS)}.")
    if method == "paper":
        from autoclave_core.engine.paper import plan_by_paper

        started = time.perf_counter()
        result = plan_by_paper(plant, warm_start)
    else:
        from autoclave_core.engine.optimiser import get_ready, plan_by_optimiser

        get_ready()
        started = time.perf_counter()
        with interrupt_sets(limits.stop), watcher(limits) as on_progress:
            result = plan_by_optimiser(plant, replace(limits, on_progress=on_progress), warm_start)
    if violations := check(plant, result):
        raise InvalidPlanError(violations)
    return replace(result, method=method, seconds=time.perf_counter() - started)
