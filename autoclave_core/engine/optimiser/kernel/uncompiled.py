"""The kernel's data as plain Python sees it, for stepping through the kernel with a debugger.

Compiled code reads a record's fields as attributes, and computes with 64 bits whatever a field's width. numpy does
neither, so its arrays and records are wrapped.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np


def as_plain_python(state: Any) -> Any:
    """Return a view of the state on which the kernel's functions do what their compiled forms do."""
    return SimpleNamespace(**{name: _wrapped(value) for name, value in state._asdict().items()})


def _wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _ArrayView(value)
    if isinstance(value, np.void):
        return _RecordView(value)
    # The random bits must overflow as they do in compiled code.
    return value if isinstance(value, np.uint64) else value.item()


class _RecordView:
    def __init__(self, record: np.void) -> None:
        vars(self)["record"] = record

    def __getattr__(self, name: str) -> Any:
        return self.record[name].item()

    def __setattr__(self, name: str, value: Any) -> None:
        self.record[name] = value

    def __repr__(self) -> str:
        return repr(dict(zip(self.record.dtype.names, self.record.item(), strict=True)))


class _ArrayView:
    def __init__(self, array: np.ndarray) -> None:
        self.array = array
        self.shape = array.shape

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        return _wrapped(self.array[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self.array[index] = value.record if isinstance(value, _RecordView) else value

    def __repr__(self) -> str:
        return repr(self.array)
