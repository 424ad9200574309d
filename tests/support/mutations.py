"""Random damage to a plan, for tests of whatever must judge or survive a bad one."""

from dataclasses import fields, replace
from datetime import datetime, timedelta


def damaged(rng, plan):
    """The plan with one row lost, repeated or changed. It may by luck still be valid."""
    tables = [name for name in ("loads", "placements", "steps", "unplanned") if getattr(plan, name)]
    if not tables:
        return plan
    table = rng.choice(tables)
    rows = list(getattr(plan, table))
    position = rng.randrange(len(rows))
    row = rows[position]
    field = rng.choice(fields(row)).name
    changed = replace(row, **{field: _other_value(rng, getattr(row, field), [getattr(each, field) for each in rows])})
    rows[position : position + 1] = rng.choice(([changed], [changed], [changed], [changed], [], [row, row]))
    return replace(plan, **{table: tuple(rows)})


def _other_value(rng, value, column):
    if isinstance(value, bool):
        return not value
    if isinstance(value, datetime):
        return value + timedelta(minutes=rng.choice((1, -1, 45, -45, 600, -600, 3000, -3000)))
    if isinstance(value, str):
        return rng.choice([*column, "unknown"])
    return value + rng.choice((1, -1, 10, -10, 400, -400))
