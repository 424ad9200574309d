"""Budgets, repeatability, stopping, and the cache of compiled code."""

import signal
import subprocess
import sys
from threading import Event

import pytest

from autoclave_core import InputError, check, plan
from autoclave_core.simulate import simulate_plant
from tests.support.builders import job, plant_of

ENDLESS = 10**12


@pytest.fixture(scope="module")
def plant():
    return simulate_plant(orders=600, seed=3, manual_plan=False)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2, 3])
def test_iterations_repeat_to_the_byte(plant, tmp_path, workers):
    written = []
    for run, seed in enumerate((5, 5, 6)):
        plan(plant, iterations=8000, seed=seed, workers=workers).write(tmp_path / str(run))
        written.append({path.name: path.read_bytes() for path in (tmp_path / str(run)).glob("*.csv")})
    assert written[0] == written[1] != written[2]


def test_stops_on_reaching_the_bound():
    result = plan(plant_of(*(job(f"J{n}", 2000, 1000) for n in range(9))), iterations=ENDLESS, workers=2)
    assert (result.cost, result.gap) == (3, pytest.approx(0, abs=1e-6))


def test_a_budget_of_seconds_gives_a_valid_plan(plant):
    assert check(plant, plan(plant, seconds=0.3)) == []


def test_stop_keeps_the_best_plan_so_far(plant):
    stop, seen = Event(), []

    def watch(progress):
        seen.append(progress.cost)
        if progress.iterations:
            stop.set()

    result = plan(plant, iterations=ENDLESS, workers=1, on_progress=watch, stop=stop)
    assert result.cost <= seen[-1] + 1e-6 < seen[0]
    assert "plan.stopped_early" in [note.code for note in result.notes]


def test_an_interrupt_returns_a_plan_and_leaves_the_handler_as_it_was(plant):
    # A job that was started in the background ignores interrupts, unless it sets a handler.
    inherited, stop = signal.signal(signal.SIGINT, signal.default_int_handler), Event()
    try:
        result = plan(
            plant,
            seconds=60,
            workers=1,
            on_progress=lambda _: stop.is_set() or signal.raise_signal(signal.SIGINT),
            stop=stop,
        )
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert stop.is_set()
    assert result.loads


@pytest.mark.parametrize(
    "arguments", [{"seconds": 0}, {"seconds": 1, "iterations": 1}, {"workers": 0}, {"seed": -1}, {"method": "best"}]
)
def test_refuses_a_senseless_request(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        plan(plant_of(job("A")), **arguments)


def test_importing_the_package_loads_no_slow_library():
    code = "import autoclave_core, sys; print({'numba', 'altair', 'papermill'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
