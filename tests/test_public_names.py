"""All that was released can still be imported and called as it was. Users keep their notebooks for good."""

import dataclasses
import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

import autoclave_core


class Released(NamedTuple):
    module: str
    name: str
    member: str | None
    arguments: str | None


def read_released():
    released = []
    for line in Path(__file__).with_name("released_names.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            module = line.strip("[]")
        elif line and not line.startswith("#"):
            parts = re.fullmatch(r"(\w+)(?:\.(\w+))?(?:\((.*)\))?", line)
            released.append(Released(module, *parts.groups()))
    return released


RELEASED = read_released()


def signature_of(arguments):
    return inspect.signature(eval(f"lambda {arguments}: None"))


def breaks(old, new):
    """Return the names of the arguments by which a call that suits `old` would fail or mean something else."""
    broken = []
    for position, before in enumerate(old.parameters.values()):
        now = new.parameters.get(before.name)
        if now is None or now.kind != before.kind:
            broken.append(before.name)
            continue
        moved = before.kind == before.POSITIONAL_OR_KEYWORD and list(new.parameters).index(before.name) != position
        if moved or not keeps_default(before, now):
            broken.append(before.name)
    for name, added in new.parameters.items():
        optional_keyword = added.kind == added.KEYWORD_ONLY and added.default is not added.empty
        if name not in old.parameters and not optional_keyword:
            broken.append(name)
    return broken


def keeps_default(before, now):
    if before.default is before.empty:
        return True
    if before.default is ...:
        return now.default is not now.empty
    return now.default == before.default


def is_attribute(owner, name):
    """Return whether it is a field or a property, which is read without a call."""
    if hasattr(owner, name):
        return not inspect.isfunction(getattr(owner, name))
    return any(name in inspect.get_annotations(base) for base in owner.__mro__)


def faults_of(released):
    """Return what has changed for the worse about one line of the list."""
    thing = getattr(import_module(released.module), released.name, None)
    if thing is None:
        return ["gone"]
    arguments = released.arguments
    if released.member:
        if arguments is None:
            return [] if is_attribute(thing, released.member) else ["no longer an attribute"]
        thing = getattr(thing, released.member, None)
        arguments = f"self, {arguments}"
    if arguments is None:
        return []
    if not callable(thing):
        return ["no longer callable"]
    old = signature_of(arguments)
    faults = breaks(old, inspect.signature(thing))
    if dataclasses.is_dataclass(thing):
        faults += [name for name in old.parameters if not is_attribute(thing, name)]
    return faults


@pytest.mark.parametrize("module", dict.fromkeys(released.module for released in RELEASED))
def test_released_names_keep_their_arguments_fields_and_methods(module):
    faults = {(each.name, each.member): faults_of(each) for each in RELEASED if each.module == module}
    assert {name: found for name, found in faults.items() if found} == {}


def test_a_star_import_and_a_plain_import_reach_what_they_did():
    assert {each.name for each in RELEASED if each.module == "autoclave_core"} <= set(autoclave_core.__all__)
    assert autoclave_core.study.explore.explore is autoclave_core.explore


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ("a, b=1, *, c=2", []),
        ("a=0, b=1, *, d=3, c=2", []),
        ("a, b=1, d=3, *, c=2", ["d"]),
        ("a, b=1, *, c=2, d", ["d"]),
        ("a, *, b=1, c=2", ["b"]),
        ("b=1, a=0, *, c=2", ["a", "b"]),
        ("a, b, *, c=3", ["b", "c"]),
        ("x, b=1, *, c=2", ["a", "x"]),
    ],
)
def test_only_an_optional_keyword_may_be_added(new, broken):
    assert breaks(signature_of("a, b=1, *, c=2"), signature_of(new)) == broken


@pytest.mark.parametrize(
    "line",
    [
        ("Plans", None, None),
        ("Plan", "price", None),
        ("Plan", "table", None),
        ("Plan", "cost", ""),
        ("Plan", "table", ""),
    ],
)
def test_a_lost_name_field_or_method_is_noticed(line):
    assert faults_of(Released("autoclave_core", *line))
