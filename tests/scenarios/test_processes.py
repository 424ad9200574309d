import _thread
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from functools import partial
from threading import Timer

import pytest

from autoclave_core.messages import say
from autoclave_core.scenarios.processes import Failure, run_on_processes

pytestmark = pytest.mark.slow


def test_an_error_or_a_death_costs_only_its_own_job():
    jobs = [partial(os._exit, 7), partial(pow, 2, 3), partial(int, "x"), partial(os._exit, 9), partial(pow, 3, 2)]
    results = dict(run_on_processes(jobs, processes=2))
    assert (results[1], results[4]) == (8, 9)
    assert results[0].reason.values["code"] == 7
    assert results[3].reason.values["code"] == 9
    assert results[2] == Failure("ValueError: invalid literal for int() with base 10: 'x'")


def test_processes_are_reused_and_leave_interrupts_to_their_parent():
    jobs = [os.getpid, partial(signal.getsignal, signal.SIGINT), os.getpid]
    results = dict(run_on_processes(jobs, processes=1))
    assert results[0] == results[2] != os.getpid()
    assert results[1] == signal.SIG_IGN


def test_stopping_early_ends_the_processes_in_mid_job():
    before = set(multiprocessing.active_children())
    finished = run_on_processes([partial(time.sleep, 600), partial(pow, 2, 3)], processes=2)
    assert next(finished) == (1, 8)
    finished.close()
    assert set(multiprocessing.active_children()) <= before


def test_a_notebooks_interrupt_ends_the_wait():
    """On Windows, Jupyter sends no signal: a thread of the kernel calls `interrupt_main`."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Timer(1, _thread.interrupt_main).start()
            list(run_on_processes([partial(time.sleep, 3600)], processes=1))
    finally:
        signal.signal(signal.SIGINT, inherited)


def test_a_script_with_no_main_guard_is_told_what_to_add(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "from autoclave_core.scenarios.processes import run_on_processes\nlist(run_on_processes([int], 1))\n"
    )
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert say("scenario.no_process") in result.stderr.splitlines()[-1]
