"""A table's rows as typed records that know where they came from."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from autoclave_core.files.findings import CellError, Findings, Spot
from autoclave_core.files.headers import Heading


class Row(dict[str, Any]):
    """Values by column. In a row that is not `sound`, a faulty cell holds None."""

    __slots__ = ("number", "sound")

    def __init__(self, number: int, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.number, self.sound = number, True


@dataclass
class Records:
    """One table's rows. If it is not `readable`, that was reported, and nothing should be checked against it."""

    findings: Findings
    place: str
    rows: list[Row] = field(default_factory=list)
    headings: dict[str, Heading] = field(default_factory=dict)
    separator: str | None = None
    readable: bool = True

    @property
    def sound(self) -> list[Row]:
        return [row for row in self.rows if row.sound]

    def spot(self, row: Row, column: str) -> Spot:
        return Spot(self.place, self.headings[column].text if column in self.headings else column, row.number)

    def fault(self, row: Row, column: str, problem: str, mend: str) -> None:
        row.sound = False
        self.findings.fault(self.spot(row, column), problem, mend)

    def warn(self, row: Row, column: str, problem: str, mend: str) -> None:
        self.findings.warn(self.spot(row, column), problem, mend)

    @contextmanager
    def at(self, row: Row, column: str) -> Iterator[None]:
        """Files any error raised inside under this cell."""
        try:
            yield
        except CellError as error:
            self.fault(row, column, error.problem, error.mend)
