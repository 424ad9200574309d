"""Compiling the kernel, or loading it from the cache, once in a process."""

from collections.abc import Callable
from threading import Lock
from typing import Any

import numba

from autoclave_core.engine.optimiser.kernel.jit import UNCOMPILED
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.search import run_epoch

_entry: Any = run_epoch
_lock = Lock()
_loaded: list[Callable[[SearchState], int]] = []


def is_compiled() -> bool:
    """False if the next plan must wait for the compiler."""
    return UNCOMPILED or bool(_loaded) or _entry.code_cache.has_code()


def machine_code(example: SearchState) -> Callable[[SearchState], int]:
    """`run_epoch` without numba's dispatch, which would work out the type of some sixty arrays on every call."""
    if UNCOMPILED:
        return run_epoch
    with _lock:
        if not _loaded:
            with _entry.code_cache.one_compiler():
                _loaded.append(_entry.compile((numba.typeof(example),)))
        return _loaded[0]
