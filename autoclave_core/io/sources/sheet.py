"""What every kind of source is brought to: rows of text, numbered as the user sees them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError
from autoclave_core.messages import Message

Line = tuple[int, list[str]]

_EMPTY = " \t\r\n\x00\x1a\u00a0\u3000"


@dataclass
class Sheet:
    lines: list[Line]  # without the empty ones
    form: str  # such as "UTF-8, comma-separated"
    separator: str | None = None
    decimal_point: bool = False  # whether its form tells that 2.125 is not 2125
    doubts: list[tuple[Message, Message]] = field(default_factory=list)  # warnings, each with its fix
    hidden: set[int] = field(default_factory=set)  # row numbers
    struck: set[int] = field(default_factory=set)
    merged: dict[int, set[int]] = field(default_factory=dict)  # by row number, the columns merged with the row above


@dataclass(frozen=True)
class SheetRef:
    """A file, sheet or frame that may hold a table. It is loaded only if it is wanted."""

    name: str
    place: str
    load: Callable[[], Sheet]


Loaders = dict[str, Callable[[], Sheet]]  # by the names of a workbook's sheets


class Grid:
    """Gathers a spreadsheet's cells, with rows and columns counted from 0. Empty rows take no memory."""

    def __init__(self) -> None:
        self.rows: dict[int, list[str]] = {}
        self.merged: list[tuple[int, int, int]] = []  # first row, last row and column
        self.hidden: set[int] = set()
        self._struck: set[int] = set()
        self._size = 0

    def put(self, row: int, column: int, text: str, struck: bool = False) -> None:
        if text:
            cells = self.rows.setdefault(row, [])
            if (lacking := column + 1 - len(cells)) > 0:
                self._size += lacking
                check_size(len(self.rows), self._size, (row, column))
                cells += [""] * lacking
            cells[column] = text
            if struck:
                self._struck.add(row)

    def sheet(self, form: str, doubts: Iterable[tuple[Message, Message]] = ()) -> Sheet:
        """A merged cell's value goes to each row that it covers."""
        last = max(self.rows, default=0)
        merged: dict[int, set[int]] = {}
        for top, bottom, column in self.merged:
            for text in self.rows.get(top, [])[column : column + 1]:
                for row in filter(self.rows.__contains__, range(top + 1, min(bottom, last) + 1)):
                    self.put(row, column, text)
                    merged.setdefault(row + 1, set()).add(column)
        lines = [(row + 1, cells) for row, cells in sorted(self.rows.items()) if "".join(cells).strip(_EMPTY)]
        hidden = {row + 1 for row in self.hidden}
        struck = {row + 1 for row in self._struck}
        return Sheet(lines, form, doubts=list(doubts), hidden=hidden, struck=struck, merged=merged)


def filled_lines(rows: Iterable[list[str]]) -> list[Line]:
    lines = []
    for number, cells in enumerate(rows, 1):
        if "".join(cells).strip(_EMPTY):
            lines.append((number, cells))
            if len(lines) > limits.ROWS:
                check_size(len(lines), 1)
    return lines


def address(row: int, column: int) -> str:
    """Such as `B3`, of a row and column counted from 0."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    return xl_rowcol_to_cell(row, column)


def check_size(rows: int, cells: int, reached: tuple[int, int] | None = None) -> None:
    if rows > limits.ROWS + limits.HEADER_ROWS:
        raise CellError(Message("read.too_many_rows", most=limits.ROWS), Message("read.leave_out_rows"))
    if cells > limits.CELLS:
        hint = Message("read.delete_near", cell=address(*reached)) if reached else Message("read.delete_columns")
        raise CellError(Message("read.too_many_cells", most=limits.CELLS), hint)


def check_bytes(size: int, limit: int, code: str = "read.too_large") -> None:
    if size > limit:
        problem = Message(code, size=size / limits.MEGABYTE, most=limit // limits.MEGABYTE)
        raise CellError(problem, Message("read.copy_tables"))
