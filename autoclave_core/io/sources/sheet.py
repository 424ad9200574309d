"""What every kind of source is brought to: rows of text, numbered as the user sees them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError

Line = tuple[int, list[str]]
Block = tuple[int, int, int, int]  # first and last row, first and last column, all from 0


@dataclass
class Sheet:
    lines: list[Line]  # without the empty ones
    form: str  # such as "UTF-8, comma-separated"
    separator: str | None = None
    doubts: list[tuple[str, str]] = field(default_factory=list)  # warnings, each with its mend


@dataclass(frozen=True)
class SheetRef:
    """A file, sheet or frame that may hold a table. It is loaded only if it is wanted."""

    name: str
    place: str
    load: Callable[[], Sheet]


def filled_lines(rows: Iterable[list[str]]) -> list[Line]:
    lines = []
    for number, cells in enumerate(rows, 1):
        if "".join(cells).strip(" \t\r\n\x00\x1a\u00a0\u3000"):
            lines.append((number, cells))
            check_size(len(lines), 1)
    return lines


def check_size(rows: int, cells: int) -> None:
    if rows > limits.ROWS + limits.HEADER_ROWS:
        raise CellError(
            f"it has more than the limit of {limits.ROWS:,} rows", "Leave out what this plan does not need."
        )
    if cells > limits.CELLS:
        raise CellError(
            f"it spans more than the limit of {limits.CELLS:,} cells",
            "Delete the columns that are not needed, and any stray cell far from the table.",
        )


def check_bytes(size: int, limit: int, verb: str) -> None:
    if size > limit:
        raise CellError(
            f"it {verb} {size / limits.MEGABYTE:,.0f} MB, past the limit of {limit // limits.MEGABYTE:,} MB",
            "Copy the tables that the plan needs to a new file.",
        )


def spread_merged(rows: list[list[str]], blocks: Iterable[Block]) -> None:
    """Give a merged cell's value to each row that it covers."""
    for top, bottom, left, _ in blocks:
        if top < len(rows) and left < len(rows[top]):
            for cells in rows[top + 1 : bottom + 1]:
                if left < len(cells) and any(cells):
                    cells[left] = rows[top][left]
