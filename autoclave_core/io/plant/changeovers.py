"""Changeovers from their records: a row for several programs becomes one for each pair."""

import re
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from autoclave_core.engine.model.plant import Changeover
from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.parsing.names import Register, split_list
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.words import EVERY, folded
from autoclave_core.messages import Message

_ONE, _LIST, _PATTERN, _ANY = range(4)


class _Programs(NamedTuple):
    """The programs that one cell stands for. Of two rows for a pair, the one with less `breadth` wins."""

    names: list[str]
    breadth: int


def build_changeovers(records: Records, routes: Records, autoclaves: Records) -> tuple[Changeover, ...]:
    if not records.sound or not routes.readable:
        return ()
    cured = [row["program"] for row in routes.rows if row["program"]]
    last_run = [row["last_program"] for row in autoclaves.rows if row["last_program"]]
    register = Register("program", routes.place, [*cured, *last_run])
    offers: list[tuple[int, Changeover]] = []
    for row in records.sound:
        before = _programs_in(records, row, "from", register)
        after = _programs_in(records, row, "to", register)
        if len(offers) + len(before.names) * len(after.names) > limits.ROWS:
            records.fault(row, "to", Message("read.too_many_rows", most=limits.ROWS), Message("read.leave_out_rows"))
            return ()
        named_outright = max(before.breadth, after.breadth) < _PATTERN
        for first, second in product(before.names, after.names):
            if first != second or named_outright:
                changeover = Changeover(first, second, row["hours"], row["cost"], row["autoclave"])
                offers.append((before.breadth + after.breadth, changeover))
    changeovers = _most_specific(offers)
    _check_last_programs(autoclaves, {*cured, *(changeover.before for changeover in changeovers)})
    return changeovers


def _programs_in(records: Records, row: Row, column: str, register: Register) -> _Programs:
    """Return what a cell stands for, and warn of each name in it that is no program."""
    text = row[column]
    if found := register.find(text):
        return _Programs([found], _ONE)
    if folded(text) in EVERY:
        return _Programs(list(register.names), _ANY)
    names = []
    pieces = split_list(text) or [text]
    for piece in pieces:
        pattern = re.compile(".*".join(map(re.escape, piece.split("*", 2))))
        if matched := [name for name in register.names if pattern.fullmatch(name)]:
            names += matched
            continue
        try:
            names += register.several(piece)
        except CellError as error:
            if not _differs_in_case(piece, register.names):
                records.warn(row, column, error.problem, error.hint)
            names.append(piece)
    if "*" in text:
        return _Programs(names, _PATTERN)
    return _Programs(names, _LIST if len(names) > 1 else _ONE)


def _differs_in_case(program: str, known: Iterable[str]) -> bool:
    """Return whether it is a known program but for its case, of which the plant's own doubts tell."""
    return program.casefold() in map(str.casefold, known)


def _most_specific(offers: list[tuple[int, Changeover]]) -> tuple[Changeover, ...]:
    """Return one changeover for each pair and autoclave: that of least breadth, and of those the longest."""
    best: dict[tuple[str, str, str | None], tuple[tuple[float, ...], Changeover]] = {}
    for breadth, changeover in offers:
        pair = (changeover.before, changeover.after, changeover.autoclave)
        rank = (breadth, -changeover.hours, -changeover.cost)
        if pair not in best or rank < best[pair][0]:
            best[pair] = (rank, changeover)
    return tuple(changeover for _, changeover in best.values())


def _check_last_programs(autoclaves: Records, known: set[str]) -> None:
    for row in autoclaves.sound:
        program = row["last_program"]
        if program and program not in known and not _differs_in_case(program, known):
            problem = Message("read.last_program_unknown", name=quoted(program))
            autoclaves.warn(row, "last_program", problem, Message("read.add_changeover"))
