"""How the kernel's records are declared: as annotated classes, from which numpy's types are derived."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar, get_type_hints, overload

import numpy as np

Int32 = Annotated[int, np.int32]
Int64 = Annotated[int, np.int64]
Float = Annotated[float, np.float64]
Flag = Annotated[bool, np.bool_]

Array = Any  # a numpy array of plain numbers

FAR = 2**30  # later than any minute, as the model's NEVER is, but within 32 bits
NONE = -1  # in place of an index
EQUAL = 1e-9  # costs that differ by less are the same


class Record:
    """Declares one row of a numpy array. Compiled code reads `row.field`, and Python code `row["field"]`."""

    if TYPE_CHECKING:

        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...

    @classmethod
    @cache
    def dtype(cls) -> np.dtype[Any]:
        """Return the row's numpy type. The widest fields go first, so that all are aligned."""
        hints = get_type_hints(cls, include_extras=True)
        columns = [(name, np.dtype(hint.__metadata__[0])) for name, hint in hints.items()]
        columns.sort(key=lambda column: -column[1].itemsize)
        return np.dtype(columns, align=True)

    @classmethod
    def zeros(cls, *shape: int) -> Any:
        """Return an array of such rows, all zero."""
        return np.zeros(shape, cls.dtype())

    @classmethod
    def table(cls, rows: Sequence[dict[str, Any]]) -> Any:
        """Return these rows as an array. The fields that they leave out are zero."""
        array = cls.zeros(len(rows))
        if rows:
            for name in rows[0]:
                array[name] = [row[name] for row in rows]
        return array


Row = TypeVar("Row", bound=Record)


class Table(Generic[Row]):
    """Tells the type checker which record a numpy array holds."""

    if TYPE_CHECKING:
        shape: tuple[int, ...]

        @overload
        def __getitem__(self, index: int) -> Row: ...
        @overload
        def __getitem__(self, index: str | slice) -> Any: ...
        @overload
        def __getitem__(self, index: tuple[int, ...]) -> Row: ...
        def __getitem__(self, index: Any) -> Any: ...
        def __setitem__(self, index: Any, value: Any) -> None: ...
        def __len__(self) -> int: ...
