"""What a reading turns up: faults that stop it, warnings for every run, and notes on what was taken."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from autoclave_core.errors import InputError

_SHOWN = 8  # of a group's different problems, and of a problem's rows


class Place(NamedTuple):
    """A file or sheet, a column's header as the user wrote it, and a row as Excel numbers it."""

    place: str
    column: str | None = None
    row: int | None = None


class CellError(InputError):
    """A problem and its mend, raised where the place is not known."""

    def __init__(self, problem: str, hint: str) -> None:
        super().__init__(problem, hint)
        self.problem, self.hint = problem, hint

    def __str__(self) -> str:
        return f"{self.problem}. {self.hint}"


def quoted(text: object) -> str:
    """Users' text for a message: short, on one line, and with nothing that a terminal would act on."""
    shown = str(text)
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in shown) + '"'


def some(items: Iterable[str]) -> str:
    listed = list(items)
    return ", ".join(listed[:_SHOWN]) + (f" and {len(listed) - _SHOWN:,} more" if len(listed) > _SHOWN else "")


def rows_text(rows: Iterable[int]) -> str:
    """Such as `rows 2-5, 9`."""
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ("row " if len(numbers) == 1 else "rows ") + some(str(a) if a == b else f"{a}-{b}" for a, b in runs)


class _Groups:
    """Problems gathered by their place, column and mend."""

    def __init__(self) -> None:
        self.groups: dict[tuple[str, str | None, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))

    def add(self, place: Place, problem: str, hint: str) -> None:
        self.groups[place.place, place.column, hint][problem].extend([place.row] if place.row else [])

    def __len__(self) -> int:
        return sum(len(rows) or 1 for problems in self.groups.values() for rows in problems.values())

    def described(self) -> Iterable[tuple[str, list[str], str]]:
        places = list(dict.fromkeys(place for place, _, _ in self.groups))
        for (place, column, hint), problems in sorted(self.groups.items(), key=lambda item: places.index(item[0][0])):
            listed = list(problems.items())
            lines = [f"{rows_text(rows)}: {problem}" if rows else problem for problem, rows in listed[:_SHOWN]]
            if rest := listed[_SHOWN:]:
                later = [row for _, rows in rest for row in rows]
                lines.append(f"likewise {rows_text(later)}" if later else f"and {len(rest):,} more")
            yield f"{place}, column {quoted(column)}" if column else place, lines, hint


class Diagnostics:
    def __init__(self) -> None:
        self._faults = _Groups()
        self._warnings = _Groups()
        self.notes: list[str] = []

    def fault(self, place: Place, problem: str, hint: str) -> None:
        self._faults.add(place, problem, hint)

    def warn(self, place: Place, problem: str, hint: str) -> None:
        self._warnings.add(place, problem, hint)

    def note(self, place: str, text: str) -> None:
        self.notes.append(f"{place}: {text}")

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{where}: {'; '.join(lines)}. {hint}" for where, lines, hint in self._warnings.described())

    def raise_faults(self, subject: str) -> None:
        """Raise one error that holds every fault, and the warnings, which may explain them."""
        if not (count := len(self._faults)):
            return
        blocks = [f"{subject} has {count:,} problem{'s' * (count > 1)}."]
        for where, lines, hint in self._faults.described():
            blocks.append("\n  ".join([where, *lines, f"Mend: {hint}"]))
        blocks += [f"Warning: {warning}" for warning in self.warnings]
        raise InputError("\n\n".join(blocks))
