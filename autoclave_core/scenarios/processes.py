"""Run tasks side by side on this machine, so that one that fails, or whose process dies, loses no others.

The standard process pool will not do: one death breaks all its tasks, and it cannot be stopped in mid-task.
"""

from __future__ import annotations

import multiprocessing
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from autoclave_core.errors import InputError
from autoclave_core.messages import Message

Task = Callable[[], Any]  # must pickle
Finished = Generator[tuple[int, Any], None, None]  # each task's index, with its result or Failure
_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Failure:
    """What a task gives in place of its result."""

    reason: str

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        return cls(error.message if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


def attempt(task: Task) -> Any:
    try:
        return task()
    except Exception as error:
        return Failure.of(error)


def run_on_processes(tasks: Sequence[Task], processes: int) -> Finished:
    """Closing the generator ends the processes."""
    waiting = deque(enumerate(tasks))
    workers: list[_Process] = []
    try:
        while waiting or workers:
            while len(workers) < min(processes, len(waiting)):
                workers.append(_Process())
            # Polled: on Windows a blocking wait takes at most 63 pipes, and a notebook's Interrupt does not wake it.
            time.sleep(_POLL_SECONDS)
            for worker in [worker for worker in workers if worker.is_ready()]:
                index = worker.task_index
                answer = worker.answer()
                if waiting and worker.process.is_alive():
                    worker.give(*waiting.popleft())
                else:
                    worker.end()
                    workers.remove(worker)
                if index is not None:
                    yield index, answer
    finally:
        for worker in workers:
            worker.end()


class _Process:
    """One process, which says when it has started and then answers one task at a time."""

    def __init__(self) -> None:
        # Spawned, not forked: Windows cannot fork, and a notebook's threads would not survive it.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.task_index: int | None = None
        self.process.start()
        far_end.close()

    def give(self, index: int, task: Task) -> None:
        self.task_index = index
        with suppress(OSError):  # it has just died, which `answer` will report
            self.pipe.send(task)

    def is_ready(self) -> bool:
        """Return whether it has answered or died. On Windows, one that dies as it starts leaves its pipe open."""
        try:
            return self.pipe.poll() or not self.process.is_alive()
        except OSError:
            return True

    def answer(self) -> Any:
        with suppress(EOFError, OSError):
            if self.pipe.poll():
                return self.pipe.recv()
        self.process.join()
        if self.task_index is None:
            raise InputError(Message("scenario.no_process"))
        return Failure(Message("scenario.process_died", code=self.process.exitcode))

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    # An interrupt is the parent's business: here it would cut a search short and pass that off as a full run.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):  # the parent has gone
        pipe.send(None)
        while True:
            pipe.send(attempt(pipe.recv()))
