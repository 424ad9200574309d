"""The codes and values of a saved plan's sentences, so that it can be displayed in another language later."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError, Violation
from autoclave_core.messages import Message

UNUSABLE = (OSError, LookupError, ValueError, TypeError, AttributeError, RecursionError, OverflowError)


def codes_of(plan: Plan) -> bytes:
    """As JSON with one message a line; nothing if the plan has no messages."""
    texts = (*plan.notes, *(cure.detail for cure in plan.unplanned), *(line.detail for line in plan.decisions))
    lines = [json.dumps(encoded(text)) for text in dict.fromkeys(texts) if isinstance(text, Message)]
    return ('{"messages": [\n' + ",\n".join(lines) + "\n]}\n").encode() if lines else b""


def with_codes(plan: Plan, path: Path) -> Plan:
    """A sentence that was edited, or that this release words differently, stays as plain text."""
    known: dict[str, str] = {message: message for message in _messages_in(path)}
    return replace(
        plan,
        notes=tuple(known.get(note, note) for note in plan.notes),
        unplanned=tuple(replace(cure, detail=known.get(cure.detail, cure.detail)) for cure in plan.unplanned),
        decisions=tuple(replace(line, detail=known.get(line.detail, line.detail)) for line in plan.decisions),
    )


def _messages_in(path: Path) -> Iterator[Message]:
    for stored in stored_messages(path):
        with suppress(*UNUSABLE):
            if isinstance(message := decoded(stored), Message):
                yield message


def stored_messages(path: Path) -> list[Any]:
    """Return the file's messages as JSON has them; none if it is missing or damaged."""
    with suppress(*UNUSABLE):
        return list(json.loads(path.read_bytes())["messages"])
    return []


def encoded(value: Any) -> Any:
    """A message, or one of its values, in the types that JSON has."""
    match value:
        case Message():
            return {"code": value.code, "values": {name: encoded(each) for name, each in value.values.items()}}
        case Violation():
            return {"violation": encoded([value.rule, value.message, value.load, value.order])}
        case InputError():
            return encoded(value.message)
        case date():
            return {"time" if isinstance(value, datetime) else "date": value.isoformat()}
        case timedelta():
            return {"seconds": value.total_seconds()}
        case list() | tuple():
            return [encoded(each) for each in value]
        case None | bool():
            return value
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)


def decoded(stored: Any) -> Any:
    """The reverse of `encoded`."""
    match stored:
        case {"code": code, "values": values}:
            return Message(code, **{name: decoded(each) for name, each in values.items()})
        case {"violation": fields}:
            return Violation(*decoded(fields))
        case {"time": text}:
            return datetime.fromisoformat(text)
        case {"date": text}:
            return date.fromisoformat(text)
        case {"seconds": seconds}:
            return timedelta(seconds=seconds)
        case list():
            return [decoded(each) for each in stored]
    return stored
