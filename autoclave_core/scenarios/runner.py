"""Plan every scenario with every seed, side by side."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING

from autoclave_core import planning
from autoclave_core.arguments import one_of, whole_number
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.messages import Message, current_language, default_language, words
from autoclave_core.progress import progress_bar
from autoclave_core.scenarios.changes import Change, combined
from autoclave_core.scenarios.processes import Failure, Finished, Task, attempt, run_on_processes
from autoclave_core.scenarios.results import BASELINE, FailedRun, ScenarioResults, ScenarioRun
from autoclave_core.scenarios.store import Store, run_key

if TYPE_CHECKING:
    from distributed import Client

Scenarios = Change | Mapping[str, Change | Sequence[Change]] | Iterable[Change | Sequence[Change]]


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
    plants, failures = _changed_plants(plant, changes)
    with default_language(plant.language):
        language = current_language()
    if progress:
        for failure in failures:  # said now, as the study may run for hours
            print(words(failure, language), file=sys.stderr)

    iterations = 0 if method == "paper" else int(iterations)  # it has no search and no luck
    seeds = 1 if method == "paper" else int(seeds)
    contents = {name: run_key(changed) for name, changed in plants.items()}
    requests = {
        (name, seed): _Request(contents[name], method, iterations, seed, changed)
        for name, changed in plants.items()
        for seed in range(seeds)
    }
    distinct = list(dict.fromkeys(requests.values()))  # equal plants share their runs
    done: dict[_Request, Plan | Failure] = {}
    counts = Counter(planned=0, reused=0, failed=0)
    with progress_bar(shown=progress, keep=True) as draw:

        def advance(ending: str | None = None) -> None:
            counts.update([ending] if ending else [])
            text = Message("scenario.progress", done=len(done), runs=len(distinct), **counts)
            draw(len(done) / len(distinct), words(text, language))

        advance()
        for request in distinct:
            if (kept := store.load(request.key, request.plant)) is not None:
                done[request] = kept
                advance("reused")
        missing = [request for request in distinct if request not in done]
        if missing and method == "optimise":
            _compile_optimiser()
        with closing(_run([request.plan for request in missing], processes, client)) as finished:
            for index, result in finished:
                request = missing[index]
                if isinstance(result, Plan):
                    result = replace(result, plant=request.plant)  # not the copy that came back with it
                    store.save(request.key, result)
                done[request] = result
                advance("failed" if isinstance(result, Failure) else "planned")

    runs = []
    for (name, seed), request in requests.items():
        if isinstance(outcome := done[request], Failure):
            failures.append(FailedRun(name, seed, outcome.reason))
        else:
            runs.append(ScenarioRun(name, seed, outcome, resumed=request not in missing))
    return ScenarioResults(plant, changes, tuple(runs), tuple(failures), method, iterations, seeds)


@dataclass(frozen=True)
class _Request:
    """All that decides one run's plan."""

    fingerprint: str
    method: str
    iterations: int
    seed: int
    plant: Plant = field(compare=False)

    @property
    def key(self) -> str:
        return f"{self.fingerprint}-{self.method}-{self.iterations}-seed{self.seed}"

    def plan(self) -> Plan:
        return planning.plan(
            self.plant, self.method, iterations=self.iterations, seed=self.seed, workers=1, on_progress=lambda _: None
        )


def _changed_plants(plant: Plant, changes: Mapping[str, Change]) -> tuple[dict[str, Plant], list[FailedRun]]:
    plants = {BASELINE: plant}
    failures = []
    for name, change in changes.items():
        match attempt(partial(change.apply, plant)):
            case Plant() as changed:
                plants[name] = changed
            case Failure(reason):
                failures.append(FailedRun(name, None, reason))
            case _:
                failures.append(FailedRun(name, None, Message("scenario.no_plant_returned")))
    return plants, failures


def _check_request(method: str, iterations: int, seeds: int, processes: int | None, client: Client | None) -> None:
    one_of("method", method, planning.METHODS)
    whole_number("iterations", iterations, 0)
    whole_number("seeds", seeds, 1)
    if processes is not None:
        whole_number("processes", processes, 1)
        if client is not None:
            raise InputError(Message("scenario.processes_and_client"))
    if client is not None and not hasattr(client, "submit"):
        raise InputError(Message("scenario.bad_client", value=repr(client)))


def _named(scenarios: Scenarios) -> dict[str, Change]:
    if isinstance(scenarios, Mapping):
        named = {name if isinstance(name, str) else str(name): combined(changes) for name, changes in scenarios.items()}
    else:
        listed = scenarios if isinstance(scenarios, Iterable) and not isinstance(scenarios, str) else [scenarios]
        changes = [combined(each) for each in listed]
        named = {_name_among(change, changes): change for change in changes}
    if BASELINE in named:
        raise InputError(Message("scenario.baseline_name", name=repr(BASELINE)))
    return named


def _name_among(change: Change, changes: Sequence[Change]) -> str:
    """Return its description, with its price where only that tells it from another."""
    prices = {other.price for other in changes if other.description == change.description}
    if change.price is None or len(prices) == 1:
        return change.description
    return Message("scenario.at_price", change=change.description, price=change.price)


def _compile_optimiser() -> None:
    """Once, here: the compiled code is cached on disk, where otherwise each process would compile its own."""
    from autoclave_core.engine.optimiser import get_ready, is_compiled

    if not is_compiled():
        get_ready()


def _run(tasks: Sequence[Task], processes: int | None, client: Client | None) -> Finished:
    if client is None:
        return run_on_processes(tasks, int(processes or planning.all_cores()))
    from autoclave_core.scenarios.cluster import run_on_cluster

    return run_on_cluster(tasks, client)
