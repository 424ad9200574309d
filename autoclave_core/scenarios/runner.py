"""Plan every scenario with every seed, side by side."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING

from autoclave_core import planning
from autoclave_core.errors import InputError
from autoclave_core.model.plan import Plan
from autoclave_core.model.plant import Plant
from autoclave_core.scenarios.changes import Change, combined, whole_number
from autoclave_core.scenarios.processes import Failure, Finished, Job, attempt, run_on_processes
from autoclave_core.scenarios.progress import progress_bar
from autoclave_core.scenarios.results import BASELINE, FailedRun, Run, ScenarioResults
from autoclave_core.scenarios.store import Store, fingerprint

if TYPE_CHECKING:
    from distributed import Client

Scenarios = Mapping[str, Change | Sequence[Change]] | Iterable[Change | Sequence[Change]]


def run_scenarios(
    plant: Plant,
    scenarios: Scenarios,
    *,
    method: str = "optimise",
    iterations: int = planning.REPEATABLE_ITERATIONS,
    seeds: int = 3,
    folder: str | PathLike[str] | None = None,
    processes: int | None = None,
    client: Client | None = None,
    progress: bool = True,
) -> ScenarioResults:
    """Plan the plant as it is and under each scenario, once for each of `seeds` seeds.

    A scenario is a change or a list of changes. Give them in a list, or in a dict to name them yourself.
    Runs go to `processes` local processes (one a core by default), or to the Dask `client`. With a `folder`,
    each is kept as it finishes, and is not made again. A run that fails is listed and the others go on.
    """
    _check_request(method, iterations, seeds, processes, client)
    changes = _named(scenarios)
    store = Store(folder)
    plants = {BASELINE: plant} | {name: attempt(partial(change.apply, plant)) for name, change in changes.items()}
    failures = [FailedRun(name, None, found.reason) for name, found in plants.items() if isinstance(found, Failure)]
    if progress:
        for failure in failures:  # said now, as the study may run for hours
            print(failure, file=sys.stderr)

    seed_range = range(1 if method == "paper" else int(seeds))  # the paper's method has no luck in it
    effort = method if method == "paper" else f"{method}-{int(iterations)}"
    prints = {name: fingerprint(changed) for name, changed in plants.items() if not isinstance(changed, Failure)}
    keys = {(name, seed): f"{prints[name]}-{effort}-seed{seed}" for name in prints for seed in seed_range}
    wanted = {key: (plants[name], seed) for (name, seed), key in keys.items()}  # equal plants share their runs

    done: dict[str, Plan | Failure] = {}
    with progress_bar(len(wanted), shown=progress) as advance:
        for key, (changed, _) in wanted.items():
            if (kept := store.load(key, changed)) is not None:
                done[key] = kept
                advance("reused")
        resumed = set(done)
        missing = [key for key in wanted if key not in done]
        plan = partial(planning.plan, method=method, iterations=iterations, workers=1)
        jobs = [partial(plan, wanted[key][0], seed=wanted[key][1]) for key in missing]
        if jobs and method == "optimise":
            _compile_optimiser(plant)
        with closing(_run(jobs, processes, client)) as finished:
            for index, result in finished:
                key = missing[index]
                if isinstance(result, Plan):
                    result = replace(result, plant=wanted[key][0])  # not the copy that came back with it
                    store.save(key, result)
                done[key] = result
                advance("failed" if isinstance(result, Failure) else "planned")

    runs = []
    for (name, seed), key in keys.items():
        if isinstance(outcome := done[key], Failure):
            failures.append(FailedRun(name, seed, outcome.reason))
        else:
            runs.append(Run(name, seed, outcome, key in resumed))
    return ScenarioResults(plant, changes, tuple(runs), tuple(failures), method, int(iterations), len(seed_range))


def _check_request(method: str, iterations: int, seeds: int, processes: int | None, client: Client | None) -> None:
    if method not in planning.METHODS:
        raise InputError(f"There is no method {method!r}; choose {' or '.join(planning.METHODS)}.")
    whole_number("iterations", iterations, least=0)
    whole_number("seeds", seeds)
    if processes is not None:
        whole_number("processes", processes)
        if client is not None:
            raise InputError("Give processes or a Dask client, not both: a cluster has its own workers.")
    if client is not None and not hasattr(client, "submit"):
        raise InputError(f"client is {client!r}; give a distributed.Client that is connected to the cluster.")


def _named(scenarios: Scenarios) -> dict[str, Change]:
    if isinstance(scenarios, Mapping):
        named = {str(name): combined(changes) for name, changes in scenarios.items()}
    else:
        listed = [scenarios] if isinstance(scenarios, Change) else scenarios
        named = {change.description: change for change in map(combined, listed)}
    if BASELINE in named:
        raise InputError(f"{BASELINE!r} names the plant without changes, which is always run; choose another name.")
    return named


def _compile_optimiser(plant: Plant) -> None:
    """Once, here: the compiled code is cached on disk, where otherwise each process would compile its own."""
    sample = replace(plant, orders=dict(list(plant.orders.items())[:60]))
    attempt(partial(planning.plan, sample, iterations=1, workers=1))


def _run(jobs: Sequence[Job], processes: int | None, client: Client | None) -> Finished:
    if client is None:
        return run_on_processes(jobs, int(processes or planning.all_cores()))
    from autoclave_core.scenarios.cluster import run_on_cluster

    return run_on_cluster(jobs, client)
