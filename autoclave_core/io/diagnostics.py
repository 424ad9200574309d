"""What a reading turns up: faults that stop it, warnings for every run, and notes on what was taken."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from autoclave_core.errors import InputError
from autoclave_core.messages import Message

_SHOWN = 8  # of a group's different problems, and of a problem's rows


class Place(NamedTuple):
    """A file or sheet, a column's header as the user wrote it, and a row as Excel numbers it."""

    place: str
    column: str | None = None
    row: int | None = None


class Finding(NamedTuple):
    """A fault or a warning: where it is, what is wrong and how to fix it."""

    place: Place
    problem: Message
    hint: Message


class CellError(InputError):
    """A problem and its fix, raised where the place is not known."""

    def __init__(self, problem: Message, hint: Message) -> None:
        super().__init__(problem, hint)
        self.problem = problem
        self.hint = hint

    @property
    def message(self) -> Message:
        return Message("read.problem_and_fix", problem=self.problem, hint=self.hint)

    def __str__(self) -> str:
        return self.message


class ReadError(InputError):
    """Tables cannot be read. `faults` holds each problem, and `language` is that of the tables."""

    faults: tuple[Finding, ...] = ()
    language = "en"


def quoted(text: object) -> str:
    """Users' text for a message: short, on one line, and with nothing that a terminal would act on."""
    shown = str(text)
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in shown) + '"'


def some(items: Iterable[str]) -> list[str] | Message:
    """The first few, as a value for a message."""
    listed = list(items)
    return listed if len(listed) <= _SHOWN else Message("read.some", items=listed[:_SHOWN], more=len(listed) - _SHOWN)


def rows_text(rows: Iterable[int]) -> Message:
    """Such as `rows 2-5, 9`."""
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return Message("read.rows", count=len(numbers), rows=some(str(a) if a == b else f"{a}-{b}" for a, b in runs))


def _grouped(findings: list[Finding], code: str) -> Iterator[Message]:
    """One message for all that share their place, column and fix."""
    groups: dict[tuple[str, str | None, Message], dict[Message, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (place, column, row), problem, hint in findings:
        groups[place, column, hint][problem].extend([row] if row else [])
    places = list(dict.fromkeys(place for place, _, _ in groups))
    for (place, column, hint), problems in sorted(groups.items(), key=lambda item: places.index(item[0][0])):
        listed = list(problems.items())
        lines = [
            Message("read.at", place=rows_text(rows), text=text) if rows else text for text, rows in listed[:_SHOWN]
        ]
        if later := [row for _, rows in listed[_SHOWN:] for row in rows]:
            lines.append(Message("read.likewise", rows=rows_text(later)))
        elif listed[_SHOWN:]:
            lines.append(Message("read.more", more=len(listed) - _SHOWN))
        where = Message("read.column", place=place, column=quoted(column)) if column else place
        if code == "read.fault":
            lines = [Message("read.indented", text=line) for line in lines]
        yield Message(code, place=where, problems=lines, hint=hint)


class Diagnostics:
    def __init__(self) -> None:
        self.faults: list[Finding] = []
        self.notes: list[Message] = []
        self.language = "en"
        self._warnings: list[Finding] = []

    def fault(self, place: Place, problem: Message, hint: Message) -> None:
        self.faults.append(Finding(place, problem, hint))

    def warn(self, place: Place, problem: Message, hint: Message) -> None:
        self._warnings.append(Finding(place, problem, hint))

    def note(self, place: str, text: Message) -> None:
        self.notes.append(Message("read.at", place=place, text=text))

    def concerns(self, place: str) -> bool:
        """Whether a file or sheet has a fault or a warning."""
        return any(finding.place.place == place for finding in (*self.faults, *self._warnings))

    @property
    def warnings(self) -> tuple[Message, ...]:
        return tuple(_grouped(self._warnings, "read.warning"))

    def raise_faults(self, subject: str) -> None:
        """Raise one error that holds every fault, and the warnings, which may explain them."""
        if faults := tuple(dict.fromkeys(self.faults)):
            blocks = [*_grouped(self.faults, "read.fault")]
            blocks += (Message("read.also_warning", warning=warning) for warning in self.warnings)
            error = ReadError(Message("read.problems", subject=subject, count=len(faults), blocks=blocks))
            error.faults = faults
            error.language = self.language
            raise error
