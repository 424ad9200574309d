"""A table's rows as typed records that know where they came from."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from autoclave_core.io.diagnostics import CellError, Diagnostics, Place
from autoclave_core.io.parsing.headers import Heading, language_of
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.sources.sheet import Line
from autoclave_core.messages import Message


class Row(dict[str, Any]):
    """Values by column. In a row that is not `sound`, a faulty cell holds None."""

    __slots__ = ("number", "sound")

    def __init__(self, number: int, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.number = number
        self.sound = True


@dataclass
class Records:
    """One table's rows. If it is not `readable`, that was reported, and nothing should be checked against it."""

    diagnostics: Diagnostics
    table: Table
    place: str
    readable: bool = True
    headers: list[str] = field(default_factory=list)  # of every column of the file
    lines: list[Line] = field(
        default_factory=list
    )  # the rows of data as text: a cell for each header, then any derived
    headings: dict[str, Heading] = field(default_factory=dict)
    accounted: set[int] = field(default_factory=set)  # columns that have no heading, but need no warning
    rows: list[Row] = field(default_factory=list)
    closed: dict[int, str] = field(default_factory=dict)  # the name in each row whose status is closed or scrapped
    decimal_point: bool = False
    # By row, where orders may have several lines: the order's own number, and that of the line if it has one.
    order_lines: dict[int, tuple[str, str | None]] = field(default_factory=dict)

    @property
    def sound(self) -> list[Row]:
        return [row for row in self.rows if row.sound]

    @property
    def language(self) -> str:
        return language_of(self.headings.values()) if self.headings else self.diagnostics.language

    @property
    def ignored(self) -> list[int]:
        """The positions of the columns that were not read."""
        used = {position for found in self.headings.values() for position in found.origins} | self.accounted
        return [position for position in range(len(self.headers)) if position not in used]

    def texts(self, position: int) -> list[str]:
        return [cells[position] for _, cells in self.lines]

    def values(self, position: int) -> list[str]:
        """The different texts in a column, without the empty one."""
        return [*filter(None, dict.fromkeys(self.texts(position)))]

    def header(self, column: str) -> str:
        """As the user's file has it, or would."""
        found = self.headings.get(column)
        return found.text if found else self.table.by_name[column].label(self.language)

    def place_of(self, row: Row | None, column: str | None) -> Place:
        return Place(self.place, column and self.header(column), row.number if row is not None else None)

    def fault(self, row: Row | None, column: str | None, problem: Message, hint: Message) -> None:
        if row is not None:
            row.sound = False
        self.diagnostics.fault(self.place_of(row, column), problem, hint)

    def warn(self, row: Row | None, column: str | None, problem: Message, hint: Message) -> None:
        self.diagnostics.warn(self.place_of(row, column), problem, hint)

    def note(self, text: Message) -> None:
        self.diagnostics.note(self.place, text)

    def disown(self, column: str, problem: Message) -> None:
        """Ignore a column after all, as one that means something else."""
        self.warn(None, column, problem, Message("read.rename_other"))
        found = self.headings.pop(column)
        self.accounted.add(found.position)
        for row in self.rows:
            row[column] = found.column.default

    @contextmanager
    def at(self, row: Row, column: str) -> Iterator[None]:
        """Files any error raised inside under this cell."""
        try:
            yield
        except CellError as error:
            self.fault(row, column, error.problem, error.hint)
