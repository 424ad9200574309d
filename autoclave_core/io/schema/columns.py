"""How a table is described. The readers, the writers, the template and the manual all follow these records."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from autoclave_core.io import limits
from autoclave_core.io.schema.words import UNITS, Words, key

# A `name` is tidied; `text` is kept to the letter.
Kind = Literal["name", "names", "text", "whole", "number", "moment", "clock", "days", "word"]


@dataclass(frozen=True)
class Named:
    """`spellings` holds the Chinese name, then any other names, separated by spaces."""

    name: str
    spellings: str = ""
    about: str = ""
    about_zh: str = ""
    required: bool = False

    @property
    def other_names(self) -> list[str]:
        return self.spellings.split()

    def label(self, language: str) -> str:
        return self.other_names[0] if language == "zh" else self.name

    def help(self, language: str) -> str:
        return self.about_zh if language == "zh" else self.about


@dataclass(frozen=True)
class Column(Named):
    """A column of a table, or one setting."""

    kind: Kind = "name"
    default: Any = None
    unit: str | None = None  # a key of `words.UNITS`
    least: float = 0
    most: float = limits.NUMBER
    positive: bool = False
    words: Words | None = None
    seconds_up: bool = False  # seconds are dropped unless rounding up is the cautious way
    seconds_nearest: bool = False  # for times that are summed
    whole_day: bool = False  # a date with no time means the end of that day
    ordinal: bool = False  # a number that may come with a label, as in OP10
    carries: bool = False  # an empty cell repeats the one above, as merged cells do once saved as CSV
    refers: str | None = None  # the table whose names it holds
    added: bool = False  # after format 1 was published, so an older plant may use its name for something else
    loose_names: str = ""  # an ERP's names, which count only where no other header gives the column

    @property
    def stem(self) -> str:
        """Its name without the unit."""
        return self.name.removesuffix(f"_{self.unit}")

    def label(self, language: str) -> str:
        unit = f"({self.unit})" if language == "zh" and self.unit not in (None, "share") else ""
        return super().label(language) + unit

    @property
    def numeric(self) -> bool:
        return self.kind in ("whole", "number")

    @property
    def units(self) -> list[str]:
        """The usual name of each unit that it may be given in."""
        return [*{factor: name for name, factor in reversed(UNITS.get(self.unit or "", {}).items())}.values()][::-1]

    def spell(self, value: Any, language: str) -> Any:
        return self.words.spell(value, language) if self.words and value is not None else value


@dataclass(frozen=True)
class Table(Named):
    columns: tuple[Column, ...] = ()
    extras: tuple[Column, ...] = ()  # which exports have: they are read, but are no part of the plant

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in (*self.columns, *self.extras)}

    @cached_property
    def by_key(self) -> dict[str, Column]:
        """Each column under every spelling that is understood."""
        columns = self.by_name.values()
        return {key(text): c for c in columns for text in (*c.loose_names.split(), *c.other_names, c.stem, c.name)}

    @cached_property
    def needed(self) -> set[str]:
        """The columns that its header must have, though some may have empty cells."""
        return {c.name for c in self.columns if c.required or c.kind == "clock" or c.name == "value"}
