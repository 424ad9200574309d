"""A table's rows as typed records that know where they came from."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from autoclave_core.io.diagnostics import CellError, Diagnostics, Place
from autoclave_core.io.parsing.headers import Heading
from autoclave_core.messages import Message


class Row(dict[str, Any]):
    """Values by column. In a row that is not `sound`, a faulty cell holds None."""

    __slots__ = ("number", "sound")

    def __init__(self, number: int, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.number, self.sound = number, True


@dataclass
class Records:
    """One table's rows. If it is not `readable`, that was reported, and nothing should be checked against it."""

    diagnostics: Diagnostics
    place: str
    rows: list[Row] = field(default_factory=list)
    headings: dict[str, Heading] = field(default_factory=dict)
    separator: str | None = None
    readable: bool = True

    @property
    def sound(self) -> list[Row]:
        return [row for row in self.rows if row.sound]

    def place_of(self, row: Row, column: str) -> Place:
        return Place(self.place, self.headings[column].text if column in self.headings else column, row.number)

    def fault(self, row: Row, column: str, problem: str, hint: str) -> None:
        row.sound = False
        self.diagnostics.fault(self.place_of(row, column), problem, hint)

    def warn(self, row: Row, column: str, problem: str, hint: str) -> None:
        self.diagnostics.warn(self.place_of(row, column), problem, hint)

    def disown(self, column: str, problem: Message) -> None:
        """Ignore a column after all, as one that means something else."""
        found = self.headings.pop(column)
        self.diagnostics.warn(Place(self.place, found.text), problem, Message("read.rename_other"))
        for row in self.rows:
            row[column] = found.column.default

    @contextmanager
    def at(self, row: Row, column: str) -> Iterator[None]:
        """Files any error raised inside under this cell."""
        try:
            yield
        except CellError as error:
            self.fault(row, column, error.problem, error.hint)
