"""Compiling the kernel, or loading it from the cache, once in a process."""

import sys
from collections.abc import Callable
from threading import Lock

import numba

from autoclave_core.methods.optimise.kernel.jit import cache_folder
from autoclave_core.methods.optimise.kernel.records import Workspace
from autoclave_core.methods.optimise.kernel.search import run_stint

_lock = Lock()
_loaded: list[Callable[[Workspace], int]] = []


def is_compiled() -> bool:
    """False if the next plan must wait for the compiler."""
    return bool(_loaded) or ((folder := cache_folder()) is not None and any(folder.rglob("*.nbc")))


def machine_code(example: Workspace) -> Callable[[Workspace], int]:
    """`run_stint` without numba's dispatch, which would work out the type of some sixty arrays on every call."""
    with _lock:
        if not _loaded:
            if not is_compiled():
                print("Compiling the optimiser. This happens once and takes up to a minute.", file=sys.stderr)
            _loaded.append(run_stint.compile((numba.typeof(example),)))  # type: ignore[attr-defined]
        return _loaded[0]
