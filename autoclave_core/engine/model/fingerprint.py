"""A short text that is the same for plants with the same content, in this release and in later ones."""

import hashlib
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

from autoclave_core.engine.model.plant import Plant


def fingerprint(plant: Plant) -> str:
    """Return a hash of the plant's tables.

    A field that a release adds is keyword-only, and counts only where it is used. So saved work still knows its plant
    after an upgrade.
    """
    tables = [value for _, value in _fields_in_use(plant)]
    added = [name for name, _ in _fields_in_use(plant) if name in _added_defaults(Plant)]
    text = _spelt(tables) + "".join(added)
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


@cache
def _added_defaults(record: type) -> dict[str, Any]:
    return {field.name: field.default for field in fields(record) if field.kw_only}


@cache
def _compared_names(record: type) -> list[str]:
    return [field.name for field in fields(record) if field.compare]


def _fields_in_use(record: Any) -> list[tuple[str, Any]]:
    defaults = _added_defaults(record.__class__)
    values = ((name, getattr(record, name)) for name in _compared_names(record.__class__))
    return [(name, value) for name, value in values if name not in defaults or value != defaults[name]]


def _spelt(value: Any) -> str:
    """Return what `repr` does, but without the added fields that are not used."""
    if is_dataclass(value):
        inside = ", ".join(f"{name}={_spelt(each)}" for name, each in _fields_in_use(value))
        return f"{type(value).__name__}({inside})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_spelt(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelt, value)) + "]"
    if isinstance(value, tuple):
        closing = ",)" if len(value) == 1 else ")"
        return "(" + ", ".join(map(_spelt, value)) + closing
    return repr(value)
