import ctypes
import logging
import os
import sys
from functools import partial

import pytest

from autoclave_core.scenarios import change_settings, run_scenarios
from autoclave_core.scenarios.processes import Failure
from tests.support.builders import at, job, plant_of

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")

# On Windows, Dask sets its clock by waiting for five equal readings of the time. Wine's clock is too fine for that.
if sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version"):
    pytest.skip("Dask never starts under Wine", allow_module_level=True)


@pytest.fixture(scope="module")
def client():
    import dask

    on_loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    config = {
        "distributed.scheduler.allowed-failures": 0,  # or each death is tried four times
        "distributed.deploy.lost-worker-timeout": "10 minutes",  # a busy machine restarts a worker slowly
    }
    with (
        dask.config.set(config),
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, silence_logs=logging.CRITICAL, **on_loopback
        ) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


def test_a_two_worker_cluster_gives_the_same_results_as_local_processes(client):
    jobs = (
        job(f"J{n}", 700 + n * 370 % 1500, 500 + n * 230 % 900, program=f"P{n % 2}", due=at(12 + n * 7 % 60))
        for n in range(40)
    )
    plant = plant_of(*jobs, changeover_h=3)
    scenarios = [change_settings(max_area_share=0.6), change_settings(late_cost_per_day=5)]
    study = partial(run_scenarios, plant, scenarios, iterations=300, seeds=2, progress=False)

    local = study(processes=2)
    with distributed.get_task_stream(client) as tasks:
        clustered = study(client=client)

    assert len({task["worker"] for task in tasks.data}) == 2
    assert len(local.runs) == 6
    assert clustered.runs == local.runs
    assert clustered.table().equals(local.table())


def test_an_error_or_a_workers_death_costs_only_its_own_job(client):
    from autoclave_core.scenarios.cluster import run_on_cluster

    jobs = [partial(os._exit, 3), partial(int, "x"), *(partial(pow, 2, n) for n in range(6))]
    results = dict(run_on_cluster(jobs, client))
    assert results.pop(0) == Failure("Its Dask worker died each time.")
    assert "ValueError" in results.pop(1).reason
    assert results == {n + 2: 2**n for n in range(6)}
