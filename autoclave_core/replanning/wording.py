"""Long lists, cut to a length that people read."""

from collections.abc import Iterable, Sequence


def first_lines(lines: Sequence[str], most: int = 12) -> list[str]:
    return list(lines) if len(lines) <= most else [*lines[:most], f"... and {len(lines) - most} more like these."]


def first_names(names: Iterable[str], most: int = 8) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
