"""Compiling the kernel, or loading it from the cache, once in a process."""

import sys
from collections.abc import Callable
from threading import Lock

import numba

from autoclave_core.engine.optimiser.kernel.jit import cache_folder
from autoclave_core.engine.optimiser.kernel.records import SearchState
from autoclave_core.engine.optimiser.kernel.search import run_epoch

_lock = Lock()
_loaded: list[Callable[[SearchState], int]] = []


def is_compiled() -> bool:
    """False if the next plan must wait for the compiler."""
    return bool(_loaded) or ((folder := cache_folder()) is not None and any(folder.rglob("*.nbc")))


def machine_code(example: SearchState) -> Callable[[SearchState], int]:
    """`run_epoch` without numba's dispatch, which would work out the type of some sixty arrays on every call."""
    with _lock:
        if not _loaded:
            if not is_compiled():
                print("Compiling the optimiser. This happens once and takes up to a minute.", file=sys.stderr)
            _loaded.append(run_epoch.compile((numba.typeof(example),)))  # type: ignore[attr-defined]
        return _loaded[0]
