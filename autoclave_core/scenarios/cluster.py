"""Run tasks on a Dask cluster, which is an optional extra."""

import pickle
from collections.abc import Sequence
from typing import Any

from distributed import Client, KilledWorker, as_completed

from autoclave_core.messages import Message
from autoclave_core.scenarios.processes import Failure, Finished, Task, attempt


def run_on_cluster(tasks: Sequence[Task], client: Client) -> Finished:
    """Closing the generator cancels what is left."""
    suspects = []
    for index, result in _run_together(dict(enumerate(tasks)), client):
        if isinstance(result, KilledWorker):
            suspects.append(index)
        else:
            yield index, result
    # Dask blames a worker's death on every task it held. Run alone, only the guilty one fails again.
    for suspect in suspects:
        for index, result in _run_together({suspect: tasks[suspect]}, client):
            yield index, Failure(Message("scenario.worker_died")) if isinstance(result, KilledWorker) else result


def _run_together(tasks: dict[int, Task], client: Client) -> Finished:
    # As bytes, a plant is neither searched for Dask's own objects nor unpacked by the scheduler.
    indices = {client.submit(_run_pickled, pickle.dumps(task), pure=False): index for index, task in tasks.items()}
    finishing = as_completed(list(indices), loop=client.loop)
    try:
        for future in finishing:
            try:
                result = future.result()
            except KilledWorker as death:
                result = death
            except Exception as error:
                result = Failure.of(error)
            index = indices.pop(future)
            future.release()
            yield index, result
    finally:
        if indices:
            client.cancel(list(indices))


def _run_pickled(task: bytes) -> Any:
    return attempt(pickle.loads(task))
